"""The names that people and programs give to the columns of an edge list."""

import re
from collections.abc import Sequence
from itertools import product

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
# These tell the direction, alone or within longer names, as in pre_root_id and post_root_id. They
# cannot pick the ends among other columns, since pre and post may as well be two measurements.
_ONE_WAY = [
    *((a, b) for first, second in _END_PAIRS[:-3] for a in sorted(first) for b in sorted(second)),
    ("pre", "post"),
    ("upstream", "downstream"),
    ("export", "import"),
    ("ligand", "receptor"),
    ("kinase", "substrate"),
    *product(("actor", "donor", "giver", "initiator"), ("receiver", "recipient")),
    ("er", "ee"),  # caller and callee
    ("or", "ee"),  # mentor and mentee
    ("ing", "ed"),  # citing and cited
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
# These tell replicates apart less often, so they are only offered.
CALENDAR = _words("day night week month season period")
UNIT = CALENDAR | _words(
    "animal mouse rat worm subject specimen screen assay rater observer informant"
)
GROUP = _words(
    "school class classroom village community household site plot group team firm colony troop "
    "herd cohort ward"
)
NEGATION = _words("negative negated isnegative absent excluded rejected deleted")
UNTITLED = ("", "unnamed0")  # a saved row index, in a file and once pandas has read that
INDEX = _words("index id x unnamed0 row rowid rowname rownames no edgeid key")
DESCRIPTIVE = _words("type label interaction time timestamp date year timeset")
PERIOD = _words("day week month night time t r exp expt assay screen rater observer informant")
NOMINATION = _words("friend bestfriend contact alter nominee nomination choice peer target")
_REMARK = re.compile(
    "date|time|year|note|comment|remark|method|reference|citation|(edge|link|tion)type"
)
_WAVE = re.compile(
    r"(?<![a-z])(?:w|wave|t|time|round|yr|year|visit)[ _.]?[0-9]+"
    r"|(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])"
)
_SEX = re.compile(r"^(?:boys?|girls?|males?|females?|[mf](?=f))|(?:boys?|girls?|males?|females?)$")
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


def is_remark(name: str) -> bool:
    """Whether it names something that is said of an edge, and so no nodes."""
    return is_role(name) or fold(name) in INDEX or _REMARK.search(fold(name)) is not None


def is_occasion(word: str) -> bool:
    """Whether columns that are numbered after this word are replicates, as day1 and day2 are."""
    return word in REPLICATE | OCCASION | PERIOD


def is_nomination(word: str) -> bool:
    return _core(word) in NOMINATION


def is_id(name: str) -> bool:
    """As pollinator_id and bodyId_pre are, but not valid."""
    return (
        fold(name) in NODE or re.search(r"([\W_](?i:id)|[a-z]I[dD])(?![a-zA-Z])", name) is not None
    )


def without_id(name: str) -> str:
    """Animal_ID is animal."""
    return re.sub(r"(?<=.)(id|no|number)$", "", fold(name))


def question_and_wave(name: str) -> tuple[str, str]:
    """What a column of a survey asks, and when. Friend2_w1 is friend, in w1.

    Boys and girls who are named apart answer one question.
    """
    rest, wave = name.casefold(), ""
    if (found := _WAVE.search(rest)) and re.search("[a-z]", left := _WAVE.sub("_", rest, 1)):
        rest, wave = left, fold(found[0])
    question, n_numbers = re.subn(r"[0-9]+(?=[^0-9]*$)", "", rest)
    question = fold(question)
    if n_numbers and (for_both := _SEX.sub("", question)) != question:
        question = for_both if is_nomination(for_both) else f"boy or girl {for_both}"
    return question, wave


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


def one_way_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of each source and target whose names differ only in a word for direction."""
    positions = {fold(name): k for k, name in enumerate(names)}
    pairs = {
        (k, positions[twin])
        for name, k in positions.items()
        for first, second in _ONE_WAY
        if first in name
        for found in re.finditer(first, name)
        if (twin := name[: found.start()] + second + name[found.end() :]) in positions
    }
    return sorted(pairs, key=min)


def has_column_word(name: str) -> bool:
    """Whether any word of it is a usual name, as in "ID(s) interactor A"."""
    return is_column_word(name) or any(map(is_column_word, re.split(r"[\W_]+", name)))


def is_backwards(first: str, second: str) -> bool:
    """Whether one of two columns has a name that belongs to the other end."""
    return any(_core(first) in b or _core(second) in a for a, b in _END_PAIRS[:-3])


def given_names(options: Options) -> list[str]:
    """The names of columns in the options. A flag gives a position as digits."""
    keys = [
        key for value in options.columns().values() for x in as_list(value) for key in as_list(x)
    ]
    return [key for key in keys if isinstance(key, str) and not key.isdecimal()]
