"""Labels that are probably no node: a code among the ids, or a list of other nodes."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.arrays import Ints
from subgraphdsl.io.messages import some
from subgraphdsl.io.nodes.exclusion import confirms_nodes
from subgraphdsl.io.nodes.labels import canonical
from subgraphdsl.io.notes import warn
from subgraphdsl.io.options import Options

_CODE = re.compile(r"0|9+[5-9]|8{2,}|7{2,}|6{3,}")  # as surveys write "nobody" or "refused"
_MOST_STRAYS = 4  # at either end of the ids
_FEW_IDS, _MANY_IDS = 4, 10
_MARKS = (*",;|/&+\n", " and ")
_SEPARATOR = re.compile("|".join(map(re.escape, _MARKS)))
_AROUND = " \t\"'[](){}"


def note_strays(labels: pd.Index, options: Options) -> None:
    if isinstance(labels, pd.RangeIndex) or confirms_nodes(options):
        return
    ids, texts = labels.to_numpy(), []
    if labels.dtype.kind != "i":
        texts = [label for label in labels.tolist() if type(label) is str]
        numbers = [] if 2 * len(texts) > len(labels) else labels.tolist()
        ids = np.array([x for x in numbers if type(x) is int and abs(x) < 2**63], dtype=np.int64)
    if far := _far_ids(np.sort(ids)):
        warn(
            f"Far from the other ids, but read as a node: {some(far)}. Give a code for no answer "
            f'as {option("missing=")}, or another stray as {option("exclude=")}, where "none" '
            "confirms every node."
        )
    if lists := _lists_of_nodes(texts, labels):
        warn(
            f"These labels list several other nodes, but were each read as one node: {some(lists)}"
            f". Give each node a row or a cell of its own, or confirm them with "
            f"{option('exclude', 'none')}."
        )


def _far_ids(ids: Ints) -> list[int]:
    """Of sorted ids, the few at either end that do not belong with the rest."""
    n_negative = int(np.searchsorted(ids, 0))
    is_few = 0 < n_negative <= min(_MOST_STRAYS, len(ids) - _FEW_IDS) and ids[0] > -(10**6)
    far = ids[:n_negative].tolist() if is_few else []
    ids = ids[len(far) :]
    if len(ids) <= _FEW_IDS or ids[0] < 0:
        return far
    for n_far in range(min(2 * _MOST_STRAYS, len(ids) - _FEW_IDS), 0, -1):
        for low in range(max(0, n_far - _MOST_STRAYS), min(n_far, _MOST_STRAYS) + 1):
            stop = len(ids) - (n_far - low)
            strays = [*ids[:low].tolist(), *ids[stop:].tolist()]
            if all(_is_far(stray, ids[low:stop]) for stray in strays):
                return far + strays
    return far


def _is_far(stray: int, ids: Ints) -> bool:
    first, last = int(ids[0]), int(ids[-1])
    distance, span = max(first - stray, stray - last), last - first
    if not _CODE.fullmatch(str(stray)):
        if first > 100 and abs(stray // 100 - first // 100) == 1:
            return False  # the next class, where 201 follows 122
        # Ids may be spread in any way, so only a nearly unbroken run has an outside.
        return len(ids) >= _MANY_IDS and span < 2 * len(ids) and distance > 2 * span
    if len(ids) >= _MANY_IDS and len(str(first)) == len(str(last)):  # ids of one length
        difference = abs(len(str(stray)) - len(str(first)))
        if difference > 1 or (difference == 1 and distance > 3 * span / len(ids)):
            return True
    return distance > 3 * int(np.diff(ids).max())


def _lists_of_nodes(texts: list[str], labels: pd.Index) -> list[str]:
    joined = "\0".join(texts)
    is_marked = any(mark in joined for mark in _MARKS)
    if " " not in joined and not is_marked:
        return []
    known = set(map(str, labels.tolist()))
    marked = filter(_SEPARATOR.search, texts) if is_marked else []
    found = [text for text in marked if _is_list(text, known)]
    # Names hold spaces too, as Mary Ann does beside Mary and Ann, so one of these tells little.
    spaced = [
        x
        for x in texts
        if x.partition(" ")[0] in known and " " in x and known.issuperset(x.split())
    ]
    if len(spaced) < 3:
        spaced = [text for text in spaced if text.replace(" ", "").isdecimal()]
    return found + spaced


def _is_list(text: str, known: Collection[str]) -> bool:
    parts = {
        str(canonical(part.strip(_AROUND))) for part in _SEPARATOR.split(text.removeprefix("c("))
    } - {""}
    n_known = sum(part in known for part in parts)
    return n_known >= 2 and 2 * n_known >= len(parts)
