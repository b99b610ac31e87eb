"""The audit file: a stored format, which every later release must read.

It is a table in CSV or Excel with a row for each pair to verify, and these columns:

    source, target    the pair's labels. In a bipartite network the source is a row.
    edge              the verdict: 1 or 0, or yes, no, true, false. Blank until it is verified.
    stratum           the set of pairs that this one was drawn from, at random
    stratum_size      how many pairs that set has

In CSV, a label that a spreadsheet would change starts with an apostrophe.
"""

from subgraphdsl.io.audits.cells import is_audit_file
from subgraphdsl.io.audits.reading import read_audit
from subgraphdsl.io.audits.writing import audit_frame, check_new_file, write_audit

__all__ = ["audit_frame", "check_new_file", "is_audit_file", "read_audit", "write_audit"]
