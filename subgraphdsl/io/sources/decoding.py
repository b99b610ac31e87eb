"""Text in any encoding and with any line ends, to UTF-8 with Unix line ends."""

import codecs
import re

from subgraphdsl.core.arguments import option
from subgraphdsl.io.guesses.encoding import CURE, guess_encoding
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.notes import add_note, record
from subgraphdsl.io.options import Options

_MARKS = [  # UTF-32's begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_DECLARED = re.compile(rb"<\?xml[^>]*encoding=[\"']([\w-]+)")


def to_utf8(data: bytes, name: str, options: Options) -> tuple[bytes, bool]:
    """Also says whether the encoding was a guess."""
    encoding = _stated_encoding(data, options)
    guessed = encoding is None
    if encoding is None:
        record(name, guess := guess_encoding(data, name))
        encoding = guess.value
    if encoding != "ascii":
        try:
            data = data.decode(encoding).lstrip("\ufeff").encode()
        except (UnicodeError, LookupError) as error:
            raise needs_option(f"{name} is not valid {encoding} text. {CURE}") from error
    if b"\0" in data:
        raise needs_option(
            f"{name} holds NUL bytes, which plain text does not. Save it again, as CSV or "
            f"another format that can be read; if it is text, give its {option('encoding=')}."
        )
    if guessed:
        advice = f"If labels look wrong, give the {option('encoding=')}."
        garbled = re.search(rb"(?:[\xc2-\xe2][\x80-\xbf]{1,2}){3}", data) is not None
        add_note(f"not Unicode, so read as Windows-1252. {advice}", name, doubt=garbled)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a"), guessed  # the end-of-file mark of DOS


def _stated_encoding(data: bytes, options: Options) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        # UTF-16 without a mark has a NUL beside each separator, and always on the same side.
        even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
        if options.encoding is None and max(even, odd) > 1 + len(data[:4096]) / 16:
            return "utf-16-be" if even > odd else "utf-16-le"
        return options.encoding or "ascii"
    if data.isascii():
        return "ascii"
    try:
        data.decode()
    except UnicodeError:
        declared = _DECLARED.match(data)
        return options.encoding or (declared[1].decode() if declared else None)
    return "utf-8"
