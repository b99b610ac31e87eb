"""From the motifs' densities to a formula's rows, their covariance, and the notes on them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from subgraphdsl.core.arrays import Bools, Floats
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.estimation import covariance
from subgraphdsl.estimation.copies import Inputs
from subgraphdsl.estimation.densities import Densities
from subgraphdsl.estimation.intervals import Ranges, critical_value, simultaneous_critical_value
from subgraphdsl.language import Evaluation, Formula
from subgraphdsl.noise import NoiseFit, SampledTerms

_MOST_OMITTED = 0.25
"""Of a variance. With this much more, 95% intervals cover 92% of the time."""


@dataclass(frozen=True)
class Estimates:
    """The rows of a formula. Those that are undefined have NaN for a covariance."""

    values: Floats
    covariance: Floats
    problems: dict[int, str]
    """By row, why it has no value or no standard error. These are among the notes."""
    notes: tuple[Note, ...]
    df: float
    """The degrees of freedom of the covariance: infinite, but for the jackknife."""
    ranges: Ranges
    unstable: Bools
    """Whether each row divides by something that is within two standard errors of 0."""
    log_scale: bool = False
    """Whether the rows that cannot be negative get their intervals on the log scale."""

    @property
    def std_err(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    def table(self, level: float, simultaneous: bool = False) -> Floats:
        """The columns estimate, standard error, lower and upper."""
        z = critical_value(level, self.df)
        if simultaneous and math.isinf(self.df):
            z = simultaneous_critical_value(self.covariance, level)
        elif simultaneous:  # so few replicates cannot give the correlations: Bonferroni's bound
            n_intervals = max(int((self.std_err > 0).sum()), 1)
            z = critical_value(1 - (1 - level) / n_intervals, self.df)
        return self.ranges.table(self.values, self.std_err, z, self.log_scale)


def estimate_terms(formula: Formula, densities: Densities, noise: NoiseFit) -> Estimates:
    """The rows, with their covariance by the delta method or by the jackknife."""
    found, of_inputs = densities.evaluate(formula)
    if densities.refits:
        matrix, problems, remarks = _by_jackknife(formula, found, densities, noise)
    else:
        matrix, problems, remarks = _by_delta_method(formula, found, of_inputs)
        remarks = [*_certainty_notes(formula, densities, noise), *remarks]
    defined = np.isfinite(matrix.diagonal()) & (matrix.diagonal() >= 0)
    matrix[~defined] = matrix[:, ~defined] = np.nan
    problems = {
        row: f"{formula.labels[row]} has no standard error: its variance is out of range."
        for row in np.flatnonzero(~defined).tolist()
    } | problems
    is_whole = noise.exact and not densities.extrapolation
    values = whole_counts(formula, found.values) if is_whole else found.values
    ranges = ranges_of(formula, densities.inputs)
    divisors = _unstable_divisors(found, of_inputs)
    notes = [
        *densities.notes,
        *densities.extrapolation,
        *(_problem_note(formula, row, text, values) for row, text in problems.items()),
        *found.notes,
        *_range_notes(formula, values, ranges, noise),
        *_ratio_notes(formula, divisors),
        *_allotment_notes(formula, found, densities, matrix),
        *remarks,
    ]
    if audited := noise.audit is not None:
        edges = [max((len(m.edges) for _, m in term.needs), default=0) for term in formula.terms]
        gradient, is_size = densities.term_gradient(found), ranges.low >= 0
        sampled = SampledTerms(formula.labels, values, is_size, np.array(edges), gradient)
        notes[:0] = noise.precision_notes(sampled)
    df = len(densities.refits) - 1 if densities.refits else math.inf
    unstable = np.isin(np.arange(len(values)), [row for rows in divisors.values() for row in rows])
    return Estimates(
        values, matrix, problems, tuple(notes), df, ranges, unstable, log_scale=audited
    )


def ranges_of(formula: Formula, inputs: Inputs) -> Ranges:
    bounds = [term.bounds(inputs.n_nodes, inputs.copies) for term in formula.terms]
    return Ranges(*np.array(bounds, dtype=float).T)


class _Uncertainty(NamedTuple):
    covariance: Floats
    problems: dict[int, str]
    notes: list[Note]


def _by_delta_method(formula: Formula, found: Evaluation, of_inputs: Floats) -> _Uncertainty:
    smooth = np.asarray(np.isfinite(found.jacobian).all(axis=1))
    jacobian = np.where(smooth[:, None], found.jacobian, 0.0)
    matrix = covariance.delta_method(jacobian, of_inputs)
    matrix[~smooth] = np.nan
    uncertain = jacobian[:, of_inputs.diagonal() > 0].any(axis=1)
    notes = []
    if constant := _labels(formula, uncertain & (matrix.diagonal() == 0)):
        text = f"The standard error of {listing(constant)} is 0: the errors in its parts cancel."
        notes.append(Note(text, doubt=False))
    return _Uncertainty(matrix, found.problems, notes)


def _by_jackknife(
    formula: Formula, found: Evaluation, densities: Densities, noise: NoiseFit
) -> _Uncertainty:
    values = values_in(formula, densities.refits)
    undefined = np.asarray(np.isnan(found.values))
    matrix = covariance.jackknife(np.where(undefined, np.nan, values))
    if densities.lone is not None:
        matrix += covariance.delta_method(_slopes(found, densities), densities.lone)
    problems = {
        row: f"{formula.labels[row]} has no standard error: it is undefined when one of the "
        "replicates is left out."
        for row in np.flatnonzero(np.isnan(values).any(axis=0)).tolist()
    } | {row: problem for row, problem in found.problems.items() if undefined[row]}
    counted = np.array([bool(term.needs or term.statistics) for term in formula.terms])
    notes = []
    if not noise.exact and (flat := _labels(formula, counted & (matrix.diagonal() == 0))):
        notes.append(
            Note(
                f"{listing(flat)} has the same value whichever replicate is left out, so its "
                "standard error is 0. Unless it is constant by definition, it is not certain.",
                gist=f"The standard error of {listing(flat)} is 0, but its value is not certain.",
                terms=tuple(flat),
            )
        )
    return _Uncertainty(matrix, problems, notes)


def values_in(formula: Formula, fits: Sequence[Inputs]) -> Floats:
    """The rows' values in each of several fits: (fits, rows)."""
    return np.array([fit.evaluate(formula).values for fit in fits])


def whole_counts(formula: Formula, values: Floats) -> Floats:
    """An exact count comes back from its density with a rounding error."""
    is_count = [term.motif is not None and term.is_count for term in formula.terms]
    return np.where(is_count, np.rint(values), values) + 0.0


def _slopes(found: Evaluation, densities: Densities) -> Floats:
    """The rows' derivatives by the densities, with 0 where there is none."""
    return np.nan_to_num(found.jacobian[:, : densities.n_motifs], posinf=0, neginf=0)


def _labels(formula: Formula, chosen: Bools) -> list[str]:
    return [formula.labels[row] for row in np.flatnonzero(chosen)]


def _problem_note(formula: Formula, row: int, text: str, values: Floats) -> Note:
    lack = "is undefined" if np.isnan(values[row]) else "has no standard error"
    return Note(text, gist=f"{formula.labels[row]} {lack}.", terms=(formula.labels[row],))


def _range_notes(
    formula: Formula, values: Floats, ranges: Ranges, noise: NoiseFit
) -> Iterator[Note]:
    below, above = ranges.below(values), ranges.above(values)
    outside = [
        f"{formula.labels[row]} is "
        + (f"below {ranges.low[row]:g}" if below[row] else f"above {ranges.high[row]:g}")
        for row in np.flatnonzero(below | above)
    ]
    cause = "The true value is near that bound, or the error rates are wrong."
    if noise.audit:
        cause = "The cause is the audit's sampling error, which more verified pairs would reduce."
    if labels := _labels(formula, below | above):
        yield Note(
            f"An estimate is outside its possible range: {listing(outside, '; ')}. It is reported "
            f"as it is, since clipping would bias it. {cause}",
            kind=Kind.UNUSABLE,
            gist=f"The estimate of {listing(labels)} is outside its possible range.",
            terms=tuple(labels),
        )


def _unstable_divisors(found: Evaluation, matrix: Floats) -> dict[str, list[int]]:
    """Each divisor that is within two standard errors of 0, with the rows that use it."""
    rows: dict[str, list[int]] = {}
    for row, text, value, gradient in found.denominators:
        used = np.flatnonzero(gradient)  # of many classes, a divisor involves few
        variance = covariance.delta_method(gradient[None, used], matrix[np.ix_(used, used)])
        if abs(value) <= 2 * np.sqrt(abs(variance.item())):
            rows.setdefault(text, []).append(row)
    return rows


def _ratio_notes(formula: Formula, divisors: dict[str, list[int]]) -> Iterator[Note]:
    for text, rows in divisors.items():
        terms = tuple(formula.labels[row] for row in rows)
        yield Note(
            f"The denominator {text} is within two standard errors of 0, so the estimate and the "
            f"interval of {listing(terms)} are unreliable.",
            kind=Kind.UNUSABLE,
            gist=f"The estimate of {listing(terms)} is unreliable: its denominator is within two "
            "standard errors of 0.",
            terms=terms,
        )


def _allotment_notes(
    formula: Formula, found: Evaluation, densities: Densities, matrix: Floats
) -> Iterator[Note]:
    if densities.allotment is None:
        return
    omitted = covariance.delta_method(_slopes(found, densities), densities.allotment)
    stated = matrix.diagonal()
    if narrow := _labels(formula, (stated > 0) & (omitted.diagonal() > _MOST_OMITTED * stated)):
        yield Note(
            f"The intervals of {listing(narrow)} may be too narrow. The replicates share too few "
            "pairs to fix the error rates, so the fit leans on the parts of the network that they "
            "measured being equally dense, and no interval covers that guess. Let more replicates "
            "share each rate, state the rates, or measure more pairs in common.",
            gist="The intervals may be too narrow, since the replicates share few pairs.",
            terms=tuple(narrow),
        )


def _certainty_notes(formula: Formula, densities: Densities, noise: NoiseFit) -> Iterator[Note]:
    is_flat = (densities.of_motifs.diagonal() == 0) & ~np.isnan(densities.inputs.density)
    flat = [formula.motif_names[m] for m in np.flatnonzero(is_flat)]
    if not flat or noise.exact:
        return
    if noise.settled:
        yield Note(
            "At these error rates the replicates settle the state of every pair, so the standard "
            "errors of the motifs are 0, or next to it.",
            doubt=False,
        )
    else:
        yield Note(
            f"A motif in {listing(list(dict.fromkeys(flat)))} has a standard error of 0 only "
            "because the first-order formula finds no single error that would change it, as when "
            "nothing like it was seen. Its true value is not certain.",
            gist="A motif has a standard error of 0, but its true value is not certain.",
        )
