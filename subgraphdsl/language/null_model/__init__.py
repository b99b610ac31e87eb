"""The count that a motif would have in a random network with the same degrees."""
