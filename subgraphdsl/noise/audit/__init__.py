"""The audit: scores that a random sample of verified pairs makes unbiased, whatever the noise."""
