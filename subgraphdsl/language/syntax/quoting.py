"""Users' names and values inside a formula: how they are written, and how they are read back."""

import re

from subgraphdsl.language.syntax.tree import Node

Value = str | int | float | bool | None
"""What a node attribute can hold. None, written NA, is for a side that does not have it."""

_PLAIN_NAME = re.compile(r"[^\W\d]\w*")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}|.)")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", **{mark: mark for mark in "\\\"'`"}}


def write_name(name: str) -> str:
    """`class` as it is, and `home town` in backticks."""
    return name if _PLAIN_NAME.fullmatch(name) else _quoted(name, "`")


def write_value(value: Value) -> str:
    if value is None:
        return "NA"
    if isinstance(value, str):
        return _quoted(value, '"')
    return repr(value).removesuffix(".0").replace("inf", "1e999")


def _quoted(text: str, mark: str) -> str:
    def escaped(character: str) -> str:
        if character in (mark, "\\"):
            return "\\" + character
        if character.isprintable():
            return character
        short = {"\n": r"\n", "\r": r"\r", "\t": r"\t"}
        code = ord(character)
        return short.get(character, f"\\u{code:04x}" if code < 0x10000 else f"\\U{code:08x}")

    return mark + "".join(map(escaped, text)) + mark


def unquoted(word: Node) -> str:
    """The text that a name or a string stands for."""

    def character(match: re.Match[str]) -> str:
        if len(match[1]) > 1:
            return chr(int(match[1][1:], 16))
        if match[1] not in _ESCAPED:
            raise word.error(f"Unknown escape {match[0]}. Write a backslash twice, as \\\\.")
        return _ESCAPED[match[1]]

    if word.text[0] not in "\"'`":
        return word.text
    return _ESCAPE.sub(character, word.text[1:-1])
