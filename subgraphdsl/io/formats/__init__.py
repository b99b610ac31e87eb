"""The formats of files: a reader for each, and the `registry` that chooses among them."""
