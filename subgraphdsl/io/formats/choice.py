"""Which reader takes a file: by its content where that tells, and else by its extension."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from subgraphdsl.core.errors import DataError
from subgraphdsl.io.formats.arrays import read_npy, read_npz
from subgraphdsl.io.formats.columnar import is_columnar, load_columnar
from subgraphdsl.io.formats.excel import read_workbook
from subgraphdsl.io.formats.gexf import gexf_listings
from subgraphdsl.io.formats.gml import read_gml
from subgraphdsl.io.formats.graphml import graphml_listings
from subgraphdsl.io.formats.market import read_market
from subgraphdsl.io.formats.markup import read_listings
from subgraphdsl.io.formats.matlab import read_matlab
from subgraphdsl.io.formats.pajek import read_pajek
from subgraphdsl.io.formats.sif import read_sif
from subgraphdsl.io.formats.ucinet import read_dl
from subgraphdsl.io.formats.xml_tree import parse_xml
from subgraphdsl.io.messages import needs_option, option
from subgraphdsl.io.network import Network
from subgraphdsl.io.options import Options
from subgraphdsl.io.sources.decoding import to_utf8
from subgraphdsl.io.sources.files import open_archive, suffix
from subgraphdsl.io.tables.frames import read_frame
from subgraphdsl.io.tables.layout import read_table
from subgraphdsl.io.tables.text import read_text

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
    ".adjlist": ("an adjacency list", "save it as an edge list, with one edge on each row"),
}


def _read_xml(data: bytes, name: str, options: Options) -> list[Network]:
    root = parse_xml(data, name) if re.search(rb"<(\w+:)?(graphml|gexf)\b", data) else None
    if root is not None and root.tag == "graphml":
        return read_listings(graphml_listings(root, name), name, options)
    if root is not None and root.tag == "gexf":
        return read_listings(gexf_listings(root, name, options), name, options)
    raise _refuse(name, "not GraphML or GEXF", "save it as one of those, or as an edge list")


_TEXT_STARTS = {
    rb"\s*%%?MatrixMarket": read_market,
    rb"\s*<(\?xml|!--|!DOCTYPE|graphml|html|gexf)": _read_xml,
    rb"(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\[": read_gml,
    rb"\s*dl[\s,]+(n|nr|nc|nm|format)\s*[=\s]\s*(\d|full|edge|node|lower|upper)": read_dl,
    rb"\s*\*(vertices|network)\b|(?s:.*)\n[ \t]*\*vertices[ \t]+[0-9]": read_pajek,
}
_TEXT_SUFFIXES = {
    ".mtx": read_market,
    ".graphml": _read_xml,
    ".gexf": _read_xml,
    ".paj": read_pajek,
    ".gml": read_gml,
    ".sif": read_sif,
    ".dl": read_dl,
}


def read_file(data: bytes, name: str, filename: str, options: Options) -> list[Network]:
    extension = suffix(filename)
    for start, refusal in _REFUSED_STARTS.items():
        if re.match(start, data):
            raise _refuse(name, *refusal)
    if extension in _REFUSED_SUFFIXES:
        raise _refuse(name, *_REFUSED_SUFFIXES[extension])
    if not data:
        return _no_rows(name, options)
    if data.startswith(b"\x93NUMPY") or extension == ".npy":
        return read_npy(data, name, options)
    if data.startswith(b"MATLAB 5") or (extension == ".mat" and b"\0" in data[:20]):
        return read_matlab(data, name, options)
    if is_columnar(data) or extension == ".parquet":
        return read_frame(load_columnar(data, name), name, options)
    if data.startswith(b"PK\x03\x04") or extension in (".npz", ".xlsx"):
        return _read_archive(data, name, options)
    data, guessed = to_utf8(data, name, options)
    networks = _read_text(data, name, extension, options)
    return [replace(network, guessed_encoding=guessed) for network in networks]


def _read_archive(data: bytes, name: str, options: Options) -> list[Network]:
    archive = open_archive(data, name)
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return read_workbook(data, name, options)
    if members and all(member.endswith(".npy") for member in members):
        return read_npz(archive, name, options)
    if "content.xml" in members or "xl/workbook.bin" in members:
        raise _refuse(name, "an OpenDocument or binary workbook", "save it as .xlsx")
    raise _refuse(name, "a zip archive", "unpack it, and give the folder")


def _read_text(data: bytes, name: str, extension: str, options: Options) -> list[Network]:
    for start, reader in _TEXT_STARTS.items():
        if re.match(start, data[: 2**14], re.IGNORECASE):
            return reader(data, name, options)
    if re.match(rb'\s*(\{\s*"|\[\s*[\[{"])', data):
        raise _refuse(name, "JSON or a printed array", "save it as CSV")
    if data.startswith(b"version https://git-lfs"):
        raise _refuse(name, "only a Git LFS pointer", "fetch the data with git lfs pull")
    if extension in _TEXT_SUFFIXES:
        return _TEXT_SUFFIXES[extension](data, name, options)
    table = read_text(data, name, options)
    return _no_rows(name, options) if table is None else read_table(table, options)


def _no_rows(name: str, options: Options) -> list[Network]:
    if options.layout != "edges":
        raise needs_option(
            f"{name} is empty, or holds only comments. Save it again. If it is a replicate with "
            f"no edges, give {option('layout', 'edges')}; if its labels start with # or %, give "
            f"{option('comments', False)}."
        )
    none = np.empty(0, dtype=np.int64)
    return [Network(name, "edges", 0, pd.Index(none), none, mutual=True)]


def _refuse(name: str, what: str, cure: str) -> DataError:
    return DataError(f"{name} is {what}. To read the data, {cure}.")
