"""What looks wrong in a network that was read."""
