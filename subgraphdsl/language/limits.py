"""How large a formula may be. Each limit is far above real use."""

MAX_LENGTH = 100_000
"""Characters, both as written and with ranges and censuses written out."""
MAX_NESTING = 100
"""Levels of brackets, calls and operators inside one another."""
MAX_TERMS = 1_000
MAX_STEPS = 10_000
"""Distinct motifs, numbers and arithmetic operations."""
MAX_MOTIF_NODES = 8
MAX_CENSUS_NODES = {"undirected": 5, "directed": 4, "bipartite": 6}
MAX_SUMMANDS = 50_000
"""Graphs that one expected count adds up."""
