"""Any text as LaTeX that prints it, with the default fonts of any engine."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

LONG_WORD = 36
LINE = {"small": 35.5, "footnotesize": 38.5, "scriptsize": 42.0}
"""The ems across the narrowest page of the standard classes, by font size."""
CODE_CHARACTER = 0.53  # ems
_POWER = r"(?<=[0-9])e([-+]?[0-9]+)"
_NUMBER = re.compile(rf"(<?-?[0-9][0-9,.]*)(?:{_POWER})?")

_SYMBOLS = {
    **{c: "\\" + c for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    # After a line break or an item, these would be read as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--{}",
    "—": "---{}",
    "’": "'{}",
    "°": r"\textdegree{}",
    "µ": r"\ensuremath{\mu}",
}
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"}
_LETTERS |= dict(zip("øØłŁı", "oOlLi", strict=True))
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307", "`'^~=u.", strict=True))
_ACCENTS |= dict(zip("\u0308\u030a\u030b\u030c\u0327", '"rHvc', strict=True))


def _spelling(character: str) -> str | None:
    """How the default fonts give this character, if they can."""
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    if character in _LETTERS:
        return f"\\{_LETTERS[character]}{{}}"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        letter = r"\i" if base == "i" else base
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    *_, name = unicodedata.name(character, "?").lower().replace("lamda", "lambda").split()
    if "α" <= character <= "ω" and character not in "ος":
        return f"\\ensuremath{{\\{name}}}"
    return f"\\ensuremath{{\\{name.title()}}}" if character in "ΓΔΘΛΞΠΣΥΦΨΩ" else None


def escape(text: str, long_word: int = LONG_WORD) -> str:
    """A word of more than `long_word` characters may break across lines."""
    pieces = []
    for spelled, run in groupby(unicodedata.normalize("NFC", text), lambda c: bool(_spelling(c))):
        characters = "".join(run)
        if spelled:
            pieces += [_spelling(c) or "" for c in characters]
        else:
            # pdflatex stops at other scripts, so it is given their code points.
            points = "".join(rf"\allowbreak{{[U+{ord(c):04X}]}}" for c in characters)
            pieces.append(rf"\ifdefined\Umathchar{{}}{characters}\else{points}\fi{{}}")
    # Doubled hyphens and commas would become dashes and quotation marks.
    doubled = zip(pieces, [*pieces[1:], ""], strict=False)
    return "".join(_breakable([a + "{}" * (a == b and a in "-,") for a, b in doubled], long_word))


def prose(text: str) -> str:
    """Sentences, in which an apostrophe is curled."""
    return escape(re.sub(r"(?<=\w)'(?=\w)|(?<=s)'(?= )", "’", text))


def code(text: str, long_word: int = LONG_WORD) -> str:
    """A term in the typewriter font, which has angle brackets of its own."""
    text = escape(text, long_word).replace(_SYMBOLS["<"], r"\symbol{60}")
    return r"\texttt{" + text.replace(_SYMBOLS[">"], r"\symbol{62}") + "}"


def cell(text: str) -> str:
    """Numbers are mathematics, for the sake of the minus sign and the power of ten."""
    if interval := re.fullmatch(r"\((.+)\)|(\S+) to (\S+)", text):
        inner, low, high = interval.groups()
        return f"({cell(inner)})" if inner else f"{cell(low)} to {cell(high)}"
    if not (number := _NUMBER.fullmatch(text.replace("−", "-"))):
        return escape(text)
    power = rf"{{\times}}10^{{{int(number[2])}}}" if number[2] else ""
    return f"${re.sub('[<,]', lambda sign: f'{{{sign[0]}}}', number[1])}{power}$"


def ems(text: str) -> float:
    """A little more than the width of a cell or a heading, once it is set."""
    width, text = 0.0, text.replace("−", "-")
    for exponent in map(int, re.findall(_POWER, text)):
        width += 1.9 + 0.42 * len(str(abs(exponent))) + 0.7 * (exponent < 0)
    return width + sum(map(_character_ems, re.sub(_POWER, "", text)))


def _character_ems(character: str) -> float:
    if _spelling(character) is None:
        return 4.6  # its code point
    if character in "., fijlt()":
        return 0.39 if character in "t()" else 0.33
    return (
        1.0 if character in "MW—" else 0.8 if character in "-<mw%" or character.isupper() else 0.5
    )


def _breakable(pieces: list[str], long_word: int) -> Iterator[str]:
    """Break after a bracket or a slash, else after a hyphen or an underscore, else anywhere."""
    for _, group in groupby(pieces, str.isspace):
        word, unbroken = list(group), 0
        for piece in word[:-1]:
            yield piece
            unbroken += 1
            late = piece in ("-", r"\_") and unbroken > 0.7 * long_word
            if len(word) > long_word and (piece in "(/" or late or unbroken >= long_word):
                yield r"\allowbreak{}"
                unbroken = 0
        yield word[-1]
