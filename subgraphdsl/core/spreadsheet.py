"""Text that a spreadsheet leaves as it is, when it opens a CSV file."""

import re

_FORMULA_START = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[-+=@])")
"""Where a spreadsheet could start a formula. In many countries it splits cells at semicolons."""
_VALUE_WORDS = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(tember|t)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?|[ap]m|(?<=\d)[et]|true|false|#n/a",
    re.IGNORECASE,
)
"""The letters in what a spreadsheet reads as a date, a number, a truth value or an error."""
_SHOWN_AS_WRITTEN = re.compile(r"0|[1-9][0-9]{0,10}")
"""Whole numbers that a spreadsheet leaves as they are. It would change 007, or a longer one."""


def text_cell(text: str) -> str:
    """An apostrophe keeps text from being read as anything else."""
    marked = _FORMULA_START.sub("'", text)
    is_value = not any(c.isalpha() for c in _VALUE_WORDS.sub("", text))
    return "'" + marked if is_value and not marked.startswith("'") else marked


def label_cell(label: str) -> str:
    """The same, but a plain whole number needs no apostrophe.

    >>> [label_cell(label) for label in ("Ann", "12", "007", "SEPT2")]
    ['Ann', '12', "'007", "'SEPT2"]
    """
    return label if _SHOWN_AS_WRITTEN.fullmatch(label) else text_cell(label)


def csv_bytes(text: str) -> bytes:
    """Without a byte-order mark, Excel reads UTF-8 as a Windows code page."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
