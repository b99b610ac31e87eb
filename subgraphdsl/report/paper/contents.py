"""From fits to the cells, the caption and the notes of a paper's table."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from string import ascii_lowercase

import pandas as pd

from subgraphdsl.core import arguments
from subgraphdsl.core.choices import UNCERTAINTIES
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.core.notes import Note, printable
from subgraphdsl.report import digits, names
from subgraphdsl.report.paper.layout import Group, NumberColumn, PaperTable
from subgraphdsl.report.paper.wording import footnotes_of, for_a_paper, general_note, sentence
from subgraphdsl.report.values import FitValues, TermFacts

MISSING = "—"
_MOST_DECIMALS = 15
_LETTERS = [*ascii_lowercase, *map("".join, product(ascii_lowercase, repeat=2))]


@dataclass(frozen=True)
class TableOptions:
    """`table` says what each one means."""

    terms: str | Iterable[str] | None = None
    labels: names.Labels = None
    caption: str | None = None
    label: str | None = None
    digits: int | Mapping[str, int] | None = None
    uncertainty: str = "interval"
    observed: bool = False
    notes: bool = True

    def __post_init__(self) -> None:
        arguments.choice("uncertainty", self.uncertainty, UNCERTAINTIES)
        if self.label is not None and not re.fullmatch(r"[\w:./+-]+", str(self.label), re.ASCII):
            raise SubgraphDSLError(
                f"{arguments.option('label')} is the key by which a document refers to the table, "
                f"such as tab:motifs. It takes letters, digits and _ : . / + -, not "
                f"{self.label!r}. For the names of the rows, use {arguments.option('labels')}."
            )
        for each in self.digits.values() if isinstance(self.digits, Mapping) else [self.digits]:
            if (
                each is not None
                and arguments.whole_number("digits", each, least=0) > _MOST_DECIMALS
            ):
                raise SubgraphDSLError(f"digits can be at most {_MOST_DECIMALS}, not {each}.")


def all_terms(fits: Iterable[FitValues]) -> list[TermFacts]:
    """The terms of any of the fits, in the order in which they first occur."""
    found: dict[str, TermFacts] = {}
    for term in (term for fit in fits for term in fit.terms):
        found.setdefault(term.label, term)
    return list(found.values())


def numbers_of(fits: Mapping[str, FitValues], labels: Sequence[str]) -> dict[str, pd.DataFrame]:
    """For each fit, the rows that it has, with `observed` if that was counted."""
    frames = {}
    for name, fit in fits.items():
        frame = fit.estimates.copy()
        if len(fit.observed.columns):
            frame.insert(0, "observed", fit.observed.mean(axis="columns", skipna=False))
        frames[name] = frame.loc[[label for label in labels if label in frame.index]]
    return frames


def paper_table(
    fits: Mapping[str, FitValues],
    options: TableOptions,
    terms: Sequence[TermFacts],
    differences: pd.DataFrame | None = None,
    notes: Iterable[Note] = (),
) -> PaperTable:
    """A lone fit has a blank name. `differences` and `notes` are those of a comparison of two."""
    known = [term.label for term in all_terms(fits.values())]
    naming = names.naming(terms, options.labels, known)
    frames = list(numbers_of(fits, list(naming.names)).values())
    first = next(iter(fits.values()))
    cells = _Cells(naming, frames, options, first.level, known)

    in_prose = names.naming(all_terms(fits.values())).in_prose | naming.in_prose
    footnotes = _Footnotes(list(naming.names), in_prose, options.notes)
    measure = names.sentence_case(naming.quantity.name) if naming.quantity else "Estimate"
    groups = [
        Group(
            printable(name),
            footnotes.add(footnotes_of(fit.facts), on_rows=not name),
            cells.columns(frame, measure, fit),
        )
        for (name, fit), frame in zip(fits.items(), frames, strict=True)
    ]
    if differences is not None:
        groups += cells.differences(differences, footnotes.add(for_a_paper(notes)))
    note = general_note(fits, naming, options.observed)
    if differences is not None:
        note.append("Differences are the first less the second, and p is Holm-adjusted.")
    if any(MISSING in column.cells for group in groups for column in group.columns):
        note.append("A dash marks a value that could not be estimated.")
    errors = f"{cells.interval} confidence intervals"
    errors = "Standard errors" if options.uncertainty == "std_err" else errors
    return PaperTable(
        caption=_caption(naming, fits) if options.caption is None else printable(options.caption),
        label=options.label,
        heading=naming.heading or "Statistic",
        names=tuple(naming.names.values()),
        groups=tuple(groups),
        note=printable(" ".join(note)) if options.notes else "",
        stacked_note=f"{errors} are in parentheses.",
        footnotes={letter: text for text, letter in footnotes.letters.items()},
        row_marks=tuple(map(",".join, footnotes.of_rows.values())),
    )


def _caption(naming: names.Naming, fits: Mapping[str, FitValues]) -> str:
    subject = "Network statistics"
    if naming.is_distribution:
        subject = f"Distribution of {naming.heading.lower()}"
    elif naming.quantity:
        subject = f"{names.sentence_case(naming.quantity.name)} of each {naming.heading.lower()}"
    is_corrected = all(fit.corrected for fit in fits.values())
    return subject + ", corrected for measurement error" * is_corrected + "."


class _Footnotes:
    """Gives each footnote a letter. Those that read alike share one."""

    def __init__(self, labels: list[str], names: Mapping[str, str], wanted: bool) -> None:
        self.letters: dict[str, str] = {}
        self.of_rows: dict[str, list[str]] = {label: [] for label in labels}
        self._names, self._wanted = names, wanted

    def add(self, notes: Iterable[Note], on_rows: bool = False) -> str:
        """The marks for these notes' column. With `on_rows`, a note on some terms marks those."""
        of_column: list[str] = []
        for note in notes if self._wanted else ():
            rows = [self.of_rows[label] for label in note.terms if label in self.of_rows]
            if note.terms and not rows:
                continue  # none of its terms is shown
            text = printable(sentence(note, None if on_rows else self._names))
            letter = self.letters.setdefault(text, _LETTERS[len(self.letters)])
            for marks in rows if on_rows and rows else [of_column]:
                marks += [letter] * (letter not in marks)
        return ",".join(sorted(of_column, key=_LETTERS.index))


class _Cells:
    """Rounds each row alike in all the columns."""

    def __init__(
        self,
        naming: names.Naming,
        frames: list[pd.DataFrame],
        options: TableOptions,
        level: float,
        known: list[str],
    ) -> None:
        self._labels, self._options, self.interval = (
            list(naming.names),
            options,
            digits.percent(level),
        )
        rows = pd.concat(frames)
        self._sizes = rows["estimate"].abs().groupby(level=0).max().fillna(0)
        # The least precise fit would hide the digits that another supports.
        errors = rows["std_err"].where(rows["std_err"] > 0).groupby(level=0).min().fillna(0)
        self._errors = pd.Series(digits.evened(errors), errors.index) if naming.quantity else errors
        given = options.digits
        self._decimals = (
            {names.find(term, known): decimals for term, decimals in given.items()}
            if isinstance(given, Mapping)
            else dict.fromkeys(known, given)
        )

    def columns(
        self, frame: pd.DataFrame, measure: str, fit: FitValues | None = None
    ) -> tuple[NumberColumn, ...]:
        columns = [NumberColumn(measure, self._column(frame, "estimate"))]
        if fit and "observed" in frame:
            counted = frame.drop([x.label for x in fit.terms if x.uses_rates], errors="ignore")
            columns.insert(0, NumberColumn("Observed", self._column(counted, "observed")))
        if fit and fit.exact and not (frame["std_err"] > 0).any():
            return tuple(columns)  # plain counts have no errors to show
        if self._options.uncertainty == "std_err":
            return (*columns, NumberColumn("SE", self._column(frame, "std_err"), is_error=True))
        ends = zip(self._column(frame, "lower"), self._column(frame, "upper"), strict=True)
        intervals = tuple(
            MISSING if MISSING in (low, high) else low and f"{low} to {high}" for low, high in ends
        )
        return (*columns, NumberColumn(f"{self.interval} CI", intervals, is_error=True))

    def differences(self, frame: pd.DataFrame, marks: str) -> list[Group]:
        columns = self.columns(frame.rename(columns={"difference": "estimate"}), "Estimate")
        shown = {label: digits.p_value(p) for label, p in frame["p_holm"].items()}
        p_values = tuple(shown.get(label, "").replace("NaN", MISSING) for label in self._labels)
        return [Group("Difference", marks, columns), Group("p", "", (NumberColumn("", p_values),))]

    def _column(self, frame: pd.DataFrame, name: str) -> tuple[str, ...]:
        values = frame[name].to_dict()
        return tuple(self._cell(x, values[x]) if x in values else "" for x in self._labels)

    def _cell(self, label: str, value: float) -> str:
        if not math.isfinite(value):
            return MISSING
        if (decimals := self._decimals.get(label)) is not None:
            return digits.typeset(f"{value:z.{int(decimals)}f}")
        (text,) = digits.rounded([value], estimate=self._sizes[label], std_err=self._errors[label])
        return digits.typeset(text)
