"""Paths and streams to bytes: folders, patterns, standard input and compression."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from subgraphdsl.core.errors import DataError, SubgraphDSLError
from subgraphdsl.io.messages import show, some
from subgraphdsl.io.nodes.labels import natural_key
from subgraphdsl.io.notes import inform
from subgraphdsl.io.options import Options
from subgraphdsl.networks.limits import MAX_BYTES, check_bytes

_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **dict.fromkeys((b"BZh%d1AY&SY" % level for level in range(1, 10)), bz2.open),
}
_PACKED = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)
_NOT_DATA = re.compile(
    r"(readme|licen[cs]e|codebook|notes?|thumbs|desktop)\b.*|~\$.*"
    r"|.*\.(md|rst|pdf|docx?|html?|png|jpe?g|svg|py|ipynb|r|rmd|m|sh|log|json|ya?ml|bak)|.*~",
    re.IGNORECASE,
)
_CHUNK = 2**22
_KEPT = 2**28  # bytes unpacked before the rest is measured


@contextmanager
def parsing(name: str, what: str) -> Iterator[None]:
    """Other packages' readers raise all sorts of errors, and not only on a damaged file."""
    try:
        yield
    except (SubgraphDSLError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        cure = "Save it again, or in another format."
        if isinstance(error, EOFError):
            cure = "It is truncated: save or copy it again."
        raise DataError(f"{name} cannot be read as {what} ({cause}). {cure}") from error


def suffix(name: str) -> str:
    """In lower case, and under any compression."""
    return os.path.splitext(_PACKED.sub("", name))[1].lower()


def expand(
    given: str | os.PathLike, options: Options, is_input: Callable[[Path], bool] = Path.is_file
) -> list[Path]:
    """The files that a path stands for, in natural order. `is_input` may admit folders too."""
    text = os.path.expanduser(os.fsdecode(given))
    if os.path.isdir(text) and not is_input(Path(text)):
        with _opening(text):
            found = [path for path in Path(text).iterdir() if not path.name.startswith(".")]
        kept = [path for path in found if is_input(path) and not _NOT_DATA.fullmatch(path.name)]
    elif os.path.exists(text):
        return [Path(text)]
    elif "\n" not in text and "\0" not in text and re.search(r"[*?\[]", text):
        found = [Path(match) for match in glob.glob(text, recursive=True)]
        kept = [path for path in found if is_input(path)]
    else:
        hint = "Check the path" if "\n" not in text else "To read text, wrap it in io.StringIO"
        raise DataError(
            f"There is no file or folder {text if len(text) < 300 else show(text)!r}. {hint}."
        )
    for side_file in options.side_files:
        kept = [path for path in kept if not path.samefile(side_file)]
    if not kept:
        raise DataError(f"No files of networks were found at {text!r}. Check the path.")
    if skipped := sorted(path.name for path in set(found) - set(kept)):
        inform(f"skipped {some(skipped)}.", text)
    return sorted(kept, key=lambda path: natural_key(str(path)))


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"{name} cannot be read: {cause}. Check the file.") from error


def load(source: Any, name: str) -> bytes:
    """The unpacked bytes of a path, of an open file, or of "-" for standard input."""
    with _opening(name):
        if isinstance(source, Path):
            check_bytes(source.stat().st_size, name)
            with source.open("rb") as file:
                data = file.read() if source.is_file() else _drain(file, name)
        elif isinstance(source, str):
            data = _drain(getattr(sys.stdin, "buffer", sys.stdin), name)
        else:
            data = _drain(source, name)
    for magic, opener in _PACKINGS.items():
        if data.startswith(magic):
            with parsing(name, "a compressed file"):
                return _unpack(opener(io.BytesIO(data)), name)
    return data


def _drain(stream: Any, name: str) -> bytes:
    if getattr(stream, "closed", stream is None):
        raise DataError(f"{name} is closed. Pass an open file, or its path.")
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        size += len(chunks[-1])
        check_bytes(size, name)
    return b"".join(chunks)


def _unpack(stream: Any, name: str) -> bytes:
    """No header gives a size that can be trusted, so a large file is measured first."""
    data = stream.read(min(_KEPT, MAX_BYTES))
    size = len(data)
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_bytes(size, name)
    if size == len(data):
        return data
    del data
    stream.seek(0)
    return stream.read(size)


def open_archive(data: bytes, name: str) -> zipfile.ZipFile:
    """Workbooks and .npz files are zip archives, whose members unpack to their stated sizes."""
    with parsing(name, "a workbook or .npz archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    check_bytes(sum(member.file_size for member in archive.infolist()), name)
    return archive
