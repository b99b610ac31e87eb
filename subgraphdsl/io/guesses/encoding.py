"""The encoding of a text, where neither it nor the options state one."""

import re

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import needs_option
from subgraphdsl.networks.reading import Guess

CURE = f"Save it as UTF-8, or name its encoding, as in {option('encoding', 'cp1251')}."


def guess_encoding(data: bytes, name: str) -> Guess:
    """A wrong code page misspells labels, but must not split one node or merge two."""
    valid = data.decode(errors="ignore")
    n_valid = len(valid.encode()) - len(valid.encode("ascii", errors="ignore"))
    n_invalid = len(data) - len(valid.encode())
    if n_valid >= n_invalid or re.search(rb"(?<![\x80-\xff])\xc3[\x80-\xbf][\0-\x7f]", data):
        raise needs_option(f"{name} mixes UTF-8 with bytes that are not UTF-8. {CURE}")
    if re.search(rb"[\x80-\xff]\xa0|\xa0[\x80-\xff]", data):  # would be trimmed as a space
        raise needs_option(f"{name} is neither Unicode nor Western European text. {CURE}")
    return Guess("encoding", "cp1252", "It is not Unicode, and fits Western European text.")
