"""The names that people and programs give to the columns of an edge list."""

import re
from collections.abc import Sequence

from subgraphdsl.io.options import Options, as_list
from subgraphdsl.io.tables.cells import fold


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# In order of trust: beside source and target, from and to may be dates.
_END_PAIRS = [
    (_words(first), _words(second))
    for first, second in [
        ("source src origin regulator tf", "target tgt trg dst dest destination"),
        ("sender", "receiver recipient"),
        ("ego", "alter"),
        ("participant respondent", "contact"),
        ("nominator", "nominee"),
        ("follower", "followee followed"),
        ("bait", "prey"),
        ("from", "to"),
        ("tail", "head"),
        ("i", "j"),
        ("u", "v"),
        ("row", "col column"),
    ]
]
NODE = _words(
    "id ids node nodes nodeid vertex vertices name names label labels gene genes protein symbol "
    "person actor user author pupil student participant species region roi item interactor"
)
WEIGHT = _words(
    "weight weights w wt edgeweight value val strength score combinedscore count counts freq "
    "frequency"
)
PRESENCE = _words("edge tie link present presence observed connected linked adjacency isedge")
REPLICATE = _words("replicate replicates replicateid replication rep")
# These often tell replicates apart, but as often conditions that must not be taken for them.
OCCASION = _words(
    "round wave trial run session batch visit survey sample experiment measurement scan layer "
    "network timepoint repeat"
)
UNTITLED = ("", "unnamed0")  # a saved row index, in a file and once pandas has read that
INDEX = _words("index id x unnamed0 row rowid rowname rownames no edgeid key")
DESCRIPTIVE = _words("type label interaction time timestamp date year timeset")
PERIOD = _words("day week month night time t r assay screen rater observer informant")
NOMINATION = _words("friend bestfriend contact alter nominee nomination choice peer target")
_OTHER = _words("friend partner neighbor neighbour")
_VOCABULARY = frozenset().union(
    NODE, WEIGHT, REPLICATE, OCCASION, DESCRIPTIVE, _OTHER, *(a | b for a, b in _END_PAIRS)
)
_DECORATION = re.compile(r"^(node|vertex|id)(?=.)|(?<=.)(node|vertex|gene)?(id|name|label)?$")


def is_column_word(name: str) -> bool:
    if stem(name) in NOMINATION:
        return True
    return len(name) > 1 and (fold(name) in _VOCABULARY or _core(name) in _VOCABULARY)


def is_role(name: str) -> bool:
    """Whether it names a column that an edge list has beside its ends."""
    return fold(name) in WEIGHT | PRESENCE | REPLICATE | OCCASION | DESCRIPTIVE


def stem(name: str) -> str:
    """Friend_2 is friend."""
    return fold(re.sub(r"[0-9]+\W*$", "", name))


def _core(name: str) -> str:
    """FromNodeId is from."""
    return _DECORATION.sub("", fold(name))


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the source and the target, if they have usual names."""
    cores = [_core(name) for name in names]
    for pair in _END_PAIRS:
        found = [[k for k, core in enumerate(cores) if core in words] for words in pair]
        if all(found):
            return found[0][0], found[1][0]
    folded = [fold(name) for name in names]
    for k, name in enumerate(folded):
        twin = name[:-1] + {"1": "2", "a": "b", "i": "j"}.get(name[-1:], "")
        if name[:-1] in NODE and len(twin) == len(name) and twin in folded:
            return k, folded.index(twin)
    return None


def is_backwards(first: str, second: str) -> bool:
    """Whether one of two columns has a name that belongs to the other end."""
    return any(_core(first) in b or _core(second) in a for a, b in _END_PAIRS[:-3])


def given_names(options: Options) -> list[str]:
    """The names of columns in the options. A flag gives a position as digits."""
    keys = [key for value in options.columns().values() for key in as_list(value)]
    return [key for key in keys if isinstance(key, str) and not key.isdecimal()]
