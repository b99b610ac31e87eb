"""What a formula's expressions mean, and their values with exact derivatives."""
