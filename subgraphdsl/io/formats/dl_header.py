"""The header of a UCINET DL file: its sizes, its format and its labels."""

import re
from dataclasses import dataclass

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.common import BLANKS
from subgraphdsl.io.messages import show
from subgraphdsl.networks.limits import check_bipartite_nodes, check_nodes, check_replicates

_WORD = re.compile(rf'"([^"\n]*)"|([^{BLANKS},]+)')
_LABEL = re.compile(rf'"([^"\n]*)"|([^{BLANKS},=]+)')
_QUOTED = re.compile(r'"[^"\n]*"')
_SIDE = r"(?<![^\s,:])(?:(row|col|column|matrix|level)[ \t]+)?labels"
_KEYWORD = re.compile(
    rf"(?P<embedded>{_SIDE}[\s:=]+embedded:?)|(?P<labels>{_SIDE}\s*:)"
    r"|(?P<setting>(?<![^\s,])(?=(?:format|diagonal|nm)\s*=))|(?P<data>(?<![^\s,:])data\s*:)",
    re.IGNORECASE,
)
_SETTING = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\s*[=\s]\s*(\w{1,30})", re.IGNORECASE)
_FORMATS = {
    **dict.fromkeys(("fullmatrix", "full", "fm"), "full"),
    **dict.fromkeys(("lowerhalf", "lower", "lh"), "lower"),
    **dict.fromkeys(("upperhalf", "upper", "uh"), "upper"),
    **dict.fromkeys(("edgelist", "edgelist1", "el1", "edgelist2", "el2"), "edges"),
    **dict.fromkeys(("nodelist", "nodelist1", "nl1", "nodelist2", "nl2"), "nodes"),
}


@dataclass(frozen=True)
class DLHeader:
    n_rows: int
    n_columns: int
    n_matrices: int
    form: str
    two_mode: bool  # by its format or its sizes
    has_sides: bool  # it counts its rows and its columns apart
    has_diagonal: bool
    labels: dict[str, list[str]]  # by "row", "column" and "matrix"
    embedded: set[str]  # the sides whose labels stand among the data
    unread: list[str]  # its words that were not understood


def dl_words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def split_header(text: str, name: str) -> tuple[DLHeader, str]:
    """The header, and the text of the data."""
    settings = ""
    lists: dict[str, str] = {}
    embedded: set[str] = set()
    sides: list[str] = []  # those whose labels are being listed
    start = 0
    # Keywords are sought outside quotes, since a label may spell one.
    for match in _KEYWORD.finditer(_QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)):
        passed, start = text[start : match.start()], match.end()
        if sides:
            lists |= dict.fromkeys(sides, passed)
        else:
            settings += " " + passed
        if match.lastgroup == "data":
            return _header(settings, lists, embedded, name), text[start:]
        sides = _sides(match[4]) if match.lastgroup == "labels" else []
        if match.lastgroup == "embedded":
            embedded.update(_sides(match[2]))
    raise DataError(f"{name} has no 'data:' line, which a DL file needs above its data. Add it.")


def _sides(word: str | None) -> list[str]:
    word = (word or "").lower()
    return [{"col": "column", "level": "matrix"}.get(word, word)] if word else ["row", "column"]


def _header(text: str, lists: dict[str, str], embedded: set[str], name: str) -> DLHeader:
    settings = {key.lower(): value.lower() for key, value in _SETTING.findall(text)}
    rows = settings.get("nr") or settings.get("n") or settings.get("nc", "")
    sizes = rows, settings.get("nc") or settings.get("n", rows), settings.get("nm", "1")
    if not all(size.isdecimal() and int(size) for size in sizes):
        raise DataError(f"{name}: a DL file must give its size, as in n=5, or nr=5 nc=3.")
    form = settings.get("format", "fullmatrix")
    if form not in _FORMATS:
        raise DataError(f"{name}: the DL format {show(form)} is not read. Export a full matrix.")
    n_rows, n_columns, n_matrices = map(int, sizes)
    two_mode = form.endswith("2") or n_rows != n_columns
    check_nodes(n_rows + n_columns * two_mode, name)
    if two_mode:
        check_bipartite_nodes(n_rows + n_columns, name)
    check_replicates(n_matrices, name)
    has_diagonal = settings.get("diagonal") != "absent"
    if two_mode and (_FORMATS[form] in ("lower", "upper") or not has_diagonal):
        raise DataError(f"{name}: only a square matrix has halves or a diagonal. Check nr and nc.")
    wanted = {"row": n_rows, "column": n_columns, "matrix": n_matrices}
    labels = {side: _labels(listed, wanted[side]) for side, listed in lists.items()}
    for side in ("row", "column"):
        if side in labels and len(labels[side]) != wanted[side]:
            raise DataError(
                f"{name} lists {len(labels[side]):,} labels for {wanted[side]:,} nodes. "
                "Put labels that hold spaces in double quotes."
            )
    unread = [word for word in re.findall(r"\w+", _SETTING.sub("", text)) if word.lower() != "dl"]
    if settings.get("diagonal", "present") not in ("present", "absent"):
        unread += ["diagonal", settings["diagonal"]]
    has_sides = {"nr", "nc"} <= settings.keys()
    return DLHeader(
        n_rows,
        n_columns,
        n_matrices,
        _FORMATS[form],
        two_mode,
        has_sides,
        has_diagonal,
        labels,
        embedded,
        unread,
    )


def _labels(text: str, n: int) -> list[str]:
    """Blanks, commas and = separate labels, unless only some of them give the right number."""
    words = dl_words(text)
    cells = [] if '"' in text else [x for x in map(str.strip, re.split("[,\n]", text)) if x]
    parts = [quoted or bare for quoted, bare in _LABEL.findall(text)]
    return next((found for found in (words, cells, parts) if len(found) == n), parts)
