"""The paragraph for the methods section of a paper."""

import html
import math
import re
from collections.abc import Iterator, Mapping

from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import printable
from subgraphdsl.core.statements import Statement
from subgraphdsl.core.version import __version__
from subgraphdsl.noise import method_named
from subgraphdsl.report import digits, names
from subgraphdsl.report.contents import cells, header
from subgraphdsl.report.latex_text import prose
from subgraphdsl.report.paper import wording
from subgraphdsl.report.text import wrap
from subgraphdsl.report.values import FitValues

_RATES = {"alpha": "false-positive rate", "beta": "false-negative rate"}
_FACTORS = {
    r"same\((.+)\)": r"whether a pair's nodes have the same \1",
    r"mix\((.+)\)": r"the \1 of a pair's nodes",
    r"cut\((.+), (\d+)\)": r"\1, in up to \2 quantile bins",
    r".+": r"\g<0>",
}
_TESTS = {
    "equal_rates": "the replicates' numbers of edges",
    "mixture_fit": "how often each pair was seen",
    "motif_rates": "the error rates within subgraphs",
}


class MethodsText(str):
    """A paragraph and its references, as `NoisyNetworkResults.methods` returns them.

    It is a string, with a blank line before each reference.
    """

    __slots__ = ()

    def as_latex(self) -> str:
        """The same text, escaped for LaTeX."""
        return "\n\n".join(map(prose, self.split("\n\n")))

    def __repr__(self) -> str:
        return "\n\n".join("\n".join(wrap(paragraph)) for paragraph in self.split("\n\n"))

    def _repr_html_(self) -> str:
        paragraphs = "".join(f"<p>{html.escape(text)}</p>" for text in self.split("\n\n"))
        return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}</div>'


def methods_text(fit: FitValues) -> MethodsText:
    statements = [Statement(x) if isinstance(x, str) else x for x in _statements(fit)]
    paragraph = " ".join(statement.text for statement in statements)
    references = {source.reference for statement in statements for source in statement.sources}
    return MethodsText("\n\n".join(map(printable, [paragraph, *sorted(references)])))


def side_by_side(texts: Mapping[str, str]) -> MethodsText:
    """A paragraph under each network's name, and then the references of them all."""
    parts = {name: text.split("\n\n") for name, text in texts.items()}
    paragraphs = [f"{printable(name)}: {each[0]}" for name, each in parts.items()]
    references = {reference for each in parts.values() for reference in each[1:]}
    return MethodsText("\n\n".join([*paragraphs, *sorted(references)]))


def _statements(fit: FitValues) -> Iterator[Statement | str]:
    facts, method = fit.facts, method_named(fit.facts.method)
    naming = names.naming(fit.terms)
    network = f"one {header.network_kind(facts)} network of {wording.size_of(facts)}"
    software = f"with subgraphdsl {__version__}"
    if not fit.corrected:
        yield f"Statistics of {network} were computed {software}, taking it as free of error."
    else:
        yield (
            f"Statistics of {network} were estimated from {_source(fit)}, and corrected for false "
            f"and missing edges, {software}."
        )
    yield from _gaps(fit)
    yield from (each.explained for each in naming.quantities if each.explained)
    yield from _audit(fit)
    if fit.exact:
        yield from fit.statements
    else:
        if method.models_noise:
            yield "Errors were taken as independent between pairs and between measurements."
        yield from _rates(fit, method.wording.rates_by)
        if fit.counts_motifs:
            yield method.wording.scoring
        yield from _standard_errors(fit)
        yield from fit.statements
        yield from _intervals(fit)
        if method.models_noise:
            yield _diagnostics(fit)
        if method.models_noise and facts.verdict:
            yield "The estimator and its standard errors were chosen after checking the model."
    caveats = wording.for_a_paper(facts.remarks)
    yield from dict.fromkeys(wording.sentence(note, naming.in_prose) for note in caveats)


def _source(fit: FitValues) -> str:
    facts = fit.facts
    given, used = len(facts.replicates), facts.n_replicates_used
    if facts.trials or used == given:
        return wording.source_of(facts)
    return f"the first {f'{used} ' if used > 1 else ''}of {given:,} replicates"


def _gaps(fit: FitValues) -> Iterator[str]:
    facts = fit.facts
    if facts.n_unmeasured:
        yield f"Of the {facts.n_pairs:,} pairs, {facts.n_unmeasured:,} were never measured."
    elif facts.has_gaps and not facts.trials:
        yield "Not every replicate measured every pair."
    if facts.has_gaps and method_named(facts.method).models_noise:
        yield "Which pairs were measured was taken as unrelated to the edges."


def _audit(fit: FitValues) -> Iterator[str]:
    if audit := fit.facts.audit:
        pairs = "pairs that were seen" if audit.among_seen else "possible pairs"
        strata = f", in {audit.n_strata:,} strata," if audit.n_strata > 1 else ""
        size = f"{audit.n_verified:,}"
        if fit.exact:
            yield f"In an audit, all {size} {pairs} were verified, so there is no sampling error."
        else:
            yield f"In an audit, a random sample of {size} of the {pairs}{strata} was verified."


def _rates(fit: FitValues, rates_by: str) -> Iterator[str]:
    parts, found = fit.rate_facts, {}
    for rate, meaning in _RATES.items():
        rows = fit.error_rates.loc[[name for name in parts if parts[name].rate == rate]].dropna(
            subset="estimate"
        )
        if rows.empty:
            continue
        factors = [_factor(factor) for factor, _ in parts[rows.index[0]].levels]
        low, high = rows["estimate"].min(), rows["estimate"].max()
        if rows["known"].all():
            stated = f"{low:g}" if low == high else f"{low:g} to {high:g}, by replicate"
            yield f"The {meaning} was taken as known, at {stated}."
        elif factors:
            additive = "+" in fit.facts.rate_models.get(rate, "")
            yield (
                f"The {meaning} was allowed to vary with {wording.joined(factors)}"
                f"{f' (logit model {fit.facts.rate_models[rate]})' if additive else ''}, and was "
                f"estimated {rates_by} at {digits.significant(low, 2)} to "
                f"{digits.significant(high, 2)}."
            )
        else:
            value, lower, upper = cells.rounded(rows.iloc[0], ["estimate", "lower", "upper"])
            found[meaning] = f"{value} ({digits.percent(fit.level)} CI {lower} to {upper})"
    if found:
        (first, value), *others = found.items()
        rest = "".join(f", and the {meaning} at {value}" for meaning, value in others)
        yield f"The {first} was estimated {rates_by} at {value}{rest}."


def _factor(factor: str) -> str:
    return names.first_match(_FACTORS, re.sub("`", "", factor)) or factor


def _standard_errors(fit: FitValues) -> Iterator[Statement | str]:
    facts, method = fit.facts, method_named(fit.facts.method)
    if facts.cov_type == "jackknife":
        yield "Standard errors are from a jackknife that leaves out one replicate at a time."
    elif not fit.counts_motifs:
        return  # the statements on extrapolation cover them
    elif facts.n_boot:
        yield f"Standard errors rest on {facts.n_boot:,} draws of that paper's bootstrap."
    else:
        yield method.wording.errors
    if method.models_noise:
        known = fit.error_rates["known"]
        if known.all():
            yield "They leave out any uncertainty in the error rates."
        else:
            which = (
                "the estimated rate, but not the known one" if known.any() else "the error rates"
            )
            yield f"They allow for the uncertainty in {which}."


def _intervals(fit: FitValues) -> Iterator[str]:
    df = fit.facts.df_resid
    basis = "the normal approximation" + method_named(fit.facts.method).wording.interval_scale
    if math.isfinite(df):
        basis = f"Student's t on {df:g} degree{'s' * (df != 1)} of freedom"
    yield (
        f"The {digits.percent(fit.level)} confidence intervals "
        f"{'are simultaneous, and ' * fit.simultaneous}use {basis}. They describe error in "
        "measuring this network, not variation between networks."
    )
    if fit.cut:
        yield "At least one was cut at the end of its statistic's possible range."


def _diagnostics(fit: FitValues) -> str:
    p_values, rejected = fit.diagnostics["p_value"], fit.facts.rejected

    def tests(chosen: list[str]) -> str:
        shown = [digits.p_statement(p_values[name]) for name in chosen]
        found = [f"{_TESTS.get(x, x)} ({p})" for x, p in zip(chosen, shown, strict=True)]
        return f"{'tests' if len(chosen) > 1 else 'a test'} of {wording.joined(found)}"

    if rejected:
        consequence = wording.consequence(fit.facts)
        return f"The noise model was rejected by {tests(list(rejected))}, so {consequence}."
    if len(p_values):
        partly = any(note.kind is Kind.UNCHECKED for note in fit.facts.remarks)
        caveat = ", though the data were too few to test it fully" * partly
        return f"The noise model was not rejected by {tests(list(p_values.index))}{caveat}."
    return "The data did not allow a test of the noise model."
