"""The kinds of note and error that code acts on. No code searches a message."""

from enum import Enum, auto


class Kind(Enum):
    READING_OPTION = auto()
    """An option of `read_networks` is the cure."""

    REPLICATES_MERGED = auto()
    """Several replicates may have been read as one."""

    EMPTIED = auto()
    """A threshold left a replicate without edges."""

    ABSENT_NODES = auto()
    """A replicate may not have measured some nodes. That misleads a noise model, but no audit."""

    TWO_MODES = auto()
    """The data may be bipartite, but were not read so."""

    REJECTION = auto()
    """A diagnostic rejects the noise model."""

    IMPOSSIBLE_RATES = auto()
    """The data cannot occur at the stated rates."""

    UNCHECKED = auto()
    """The data are too few to test the noise model."""

    TOO_LARGE = auto()
    """The job needs more work or memory than it may have."""

    EXECUTOR_FAILED = auto()
    """The executor or its cluster could not finish the work."""

    NO_COPY = auto()
    """A motif has no possible copy among these nodes."""

    TOO_LOW = auto()
    """More replicates would find more edges, so counts are lower bounds."""

    UNUSABLE = auto()
    """An estimate is impossible, or divides by what may be 0. A check withholds it."""
