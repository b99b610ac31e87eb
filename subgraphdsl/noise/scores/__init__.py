"""From the probabilities of a stratum's outcomes to its score."""
