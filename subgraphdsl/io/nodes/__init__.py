"""The nodes: their labels, which of them the replicates share, their attributes and sides."""
