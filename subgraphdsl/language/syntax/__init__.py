"""Text to a syntax tree, and users' names inside a formula."""
