"""What goes into a paper: the table of estimates, and the paragraph for its methods section."""
