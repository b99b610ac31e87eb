"""Which pairs share one distribution of outcomes, and the outcome of each pair."""
