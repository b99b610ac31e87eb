"""The choices and defaults that the library and the command share.

This imports nothing, so that the command can show its help at once.
"""

METHODS = ("pooled", "robust", "moments")
COV_TYPES = ("analytic", "bootstrap", "jackknife")
ENGINES = ("auto", "dense", "sparse", "compiled")
AMONG = ("all", "seen")
UNCERTAINTIES = ("interval", "std_err")
"""In each of those, the first is the default."""

REPORT_FORMATS = {
    "text": (".txt", ""),
    "markdown": (".md", ".markdown"),
    "latex": (".tex",),
    "html": (".html", ".htm"),
    "csv": (".csv",),
    "json": (".json",),
}
"""Each format, with the extensions that imply it."""

LEVEL = 0.95
N_BOOT = 500
MAX_MEMORY = 12.0
MAX_WORK = 1e14
AUDITED_PAIRS = 300
STUDY_REPLICATES = 3
STUDY_RUNS = 1000
