"""Every guess about a table. Each fills in an option that the user left out, and says why.

`text.guess_dialect` decides how a text is cut into cells, and `table.guess_table` what the cells
mean. The readers in `io/tables/` then obey the options, and guess nothing.
"""
