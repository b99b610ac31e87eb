"""The formats that are read or refused, and how a file's format is recognised.

To add a format, write its reader in a file of its own, and list it in `FORMATS`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats import (
    arrays,
    columnar,
    dl,
    excel,
    gexf,
    gml,
    graphml,
    market,
    matlab,
    pajek,
    sif,
)
from subgraphdsl.io.messages import needs_option, show
from subgraphdsl.io.network import Network
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.files import open_archive, suffix
from subgraphdsl.io.sources.frames import read_frame
from subgraphdsl.io.sources.tables import read_table, read_text


@dataclass(frozen=True)
class Format:
    read: Callable[[bytes, str, Options], list[Network]]
    start: bytes | None  # a regular expression for how its files start
    suffixes: tuple[str, ...] = ()
    is_text: bool = True


def _read_plain(data: bytes, name: str, options: Options) -> list[Network]:
    if data and (table := read_text(data, name, options)) is not None:
        return read_table(table, options)
    if options.layout != "edges":
        raise needs_option(
            f"{name} is empty, or holds only comments. Save it again. If it is a replicate with "
            f"no edges, give {option('layout', 'edges')}; if its labels start with # or %, give "
            f"{option('comments', False)}."
        )
    none = np.empty(0, dtype=np.int64)
    return [Network(name, "edges", 0, pd.Index(none), none, mutual=True)]


def _typed_table(table: columnar.TableFormat) -> Format:
    def read(data: bytes, name: str, options: Options) -> list[Network]:
        return read_frame(table.load(data, name, options), name, options)

    return Format(read, table.start, table.suffixes, is_text=False)


FORMATS = {
    "text": Format(_read_plain, None),
    "excel": Format(excel.read_workbook, None, is_text=False),
    "npz": Format(arrays.read_npz, None, is_text=False),
    "npy": Format(arrays.read_npy, rb"\x93NUMPY", (".npy",), is_text=False),
    "matlab": Format(matlab.read_matlab, rb"MATLAB 5", is_text=False),
    **{key: _typed_table(table) for key, table in columnar.TABLE_FORMATS.items()},
    "market": Format(market.read_market, rb"(?i)\s*%%?MatrixMarket", (".mtx",)),
    "graphml": Format(graphml.read_graphml, graphml.START, (".graphml",)),
    "gexf": Format(gexf.read_gexf, gexf.START, (".gexf",)),
    "gml": Format(gml.read_gml, gml.START, (".gml",)),
    "dl": Format(dl.read_dl, dl.START, (".dl",)),
    "pajek": Format(pajek.read_pajek, pajek.START, (".paj",)),
    "sif": Format(sif.read_sif, None, (".sif",)),
}
_OTHER_NAMES = {
    **dict.fromkeys(("csv", "tsv", "txt"), "text"),
    **{"xlsx": "excel", "mat": "matlab", "arrow": "feather", "sav": "spss", "dta": "stata"},
    **{"net": "pajek", "ucinet": "dl"},
}

# What a file is, and what to do about it.
_PICKLE = (
    "a pickle, which is never loaded since it can run code",
    "save it with numpy.save or as CSV",
)
_R = "R's own format", "save it with write.csv, or with Matrix::writeMM"
_HDF5 = "HDF5, as MATLAB's -v7.3 writes", "in MATLAB, save it with -v7"
_OLD_EXCEL = "an old or encrypted Excel workbook", "save it as .xlsx, without a password"
_REFUSED_STARTS = {
    rb"\x80[\x02-\x05]": _PICKLE,
    rb"RD[AX][23]\n|X\n\0\0\0": _R,
    rb"\x89HDF|MATLAB 7\.3": _HDF5,
    rb"\xd0\xcf\x11\xe0": _OLD_EXCEL,
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": ("in a format of SAS", "save it as CSV"),
    rb"%PDF-": ("a PDF document", "save the data as CSV"),
    rb"# Created by Octave": ("Octave's text format", "in Octave, save it with -v7"),
    rb"(?s).{257}ustar": ("a tar archive", "unpack it, and give the folder"),
}
_REFUSED_SUFFIXES = {
    **dict.fromkeys((".pkl", ".pickle", ".gpickle"), _PICKLE),
    **dict.fromkeys((".##h", ".##d"), ("UCINET's binary format", "export it as DL or Excel")),
    **dict.fromkeys(
        (".json", ".cyjs", ".xgmml", ".dot", ".gv", ".gdf", ".vna", ".tgf", ".lgl"),
        ("in a format that is not supported", "save it as GraphML or as an edge list"),
    ),
    ".por": ("SPSS's portable format", "save it as .sav or as CSV"),
    ".adjlist": ("an adjacency list", "save it as an edge list, with one edge on each row"),
}
_REFUSED_TEXT = {
    rb'\s*(\{\s*"|\[\s*[\[{"])': ("JSON or a printed array", "save it as CSV"),
    rb"version https://git-lfs": ("only a Git LFS pointer", "fetch the data with git lfs pull"),
}
_OTHER_XML = rb"(?i)\s*<(\?xml|!--|!DOCTYPE|html)"
_START_BYTES = 2**14


def read_file(data: bytes, name: str, filename: str, options: Options) -> list[Network]:
    """Unless `format` says, a file is known by its content, or else by its extension."""
    extension, key = suffix(filename), _given_format(options)
    _check_start(data, _REFUSED_STARTS, name)
    if key is None and extension in _REFUSED_SUFFIXES:
        raise _refusal(name, *_REFUSED_SUFFIXES[extension])
    if not data:
        return _read_plain(data, name, options)
    key = key or _binary_format(data, name, extension)
    if key is not None and not FORMATS[key].is_text:
        return FORMATS[key].read(data, name, options)
    data, guessed = to_utf8(data, name, options)
    networks = FORMATS[key or _text_format(data, name, extension)].read(data, name, options)
    return [replace(network, guessed_encoding=guessed) for network in networks]


def _given_format(options: Options) -> str | None:
    """A format's name, or its usual extension."""
    if options.format is None:
        return None
    given = str(options.format).lower().removeprefix(".")
    by_suffix = {end[1:]: key for key, each in FORMATS.items() for end in each.suffixes}
    if (key := (by_suffix | _OTHER_NAMES).get(given, given)) not in FORMATS:
        raise needs_option(
            f"{option('format=')} must be one of {', '.join(FORMATS)}, not {show(options.format)}."
        )
    return key


def _recognise(data: bytes, extension: str, *, is_text: bool) -> str | None:
    formats = {key: each for key, each in FORMATS.items() if each.is_text == is_text}
    for key, each in formats.items():
        if each.start and re.match(each.start, data[:_START_BYTES]):
            return key
    return next((key for key, each in formats.items() if extension in each.suffixes), None)


def _binary_format(data: bytes, name: str, extension: str) -> str | None:
    if found := _recognise(data, extension, is_text=False):
        return found
    if extension == ".mat" and b"\0" in data[:20]:  # version 4; Pajek's .mat files are text
        return "matlab"
    if not data.startswith(b"PK\x03\x04") and extension not in (".npz", ".xlsx"):
        return None
    members = open_archive(data, name).namelist()
    if "xl/workbook.xml" in members:
        return "excel"
    if members and all(member.endswith(".npy") for member in members):
        return "npz"
    if "content.xml" in members or "xl/workbook.bin" in members:
        raise _refusal(name, "an OpenDocument or binary workbook", "save it as .xlsx")
    raise _refusal(name, "a zip archive", "unpack it, and give the folder")


def _text_format(data: bytes, name: str, extension: str) -> str:
    found = _recognise(data, extension, is_text=True)
    _check_start(data, _REFUSED_TEXT, name)
    if found not in ("graphml", "gexf") and re.match(_OTHER_XML, data):
        raise _refusal(name, "not GraphML or GEXF", "save it as one of those, or as an edge list")
    return found or "text"


def _check_start(data: bytes, refusals: dict[bytes, tuple[str, str]], name: str) -> None:
    for start, refusal in refusals.items():
        if re.match(start, data):
            raise _refusal(name, *refusal)


def _refusal(name: str, what: str, cure: str) -> DataError:
    return DataError(f"{name} is {what}. To read the data, {cure}.")
