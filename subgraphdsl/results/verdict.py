"""A check's first screen and its last words, and the fit that it advises."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from subgraphdsl.core.arguments import option
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, digest, listing, rough
from subgraphdsl.estimation.analysis import Analysis
from subgraphdsl.estimation.examination import ANALYTIC, JACKKNIFE, Examination
from subgraphdsl.estimation.jackknife import growth_notes
from subgraphdsl.estimation.motif_rates import MOTIF_RATES
from subgraphdsl.estimation.readings import NONE_FALSE
from subgraphdsl.estimation.terms import Estimates
from subgraphdsl.noise import RATES, Diagnostic, NoiseFit
from subgraphdsl.results.advice import FAULTS, Advice, has_jackknife

_OFTEN_MISS = "On real data such intervals often miss. An audit does better: see the end."
_WAY_OUT = "More replicates may help, or an audit of a few hundred pairs: see the end."
_IF_DIFFERENT = (
    " If the true network differs between the replicates, as with age or season, no one table "
    "describes it: fit like replicates together, and compare the fits."
)
LIMITS = (
    "An error that every replicate repeats counts as the truth, and an edge that is hardly ever "
    "seen looks like a false one. No check of replicates can tell. If you can verify a few hundred "
    "pairs in another way, an audit gives estimates that hold under any noise. To choose the "
    "pairs, use plan_audit(formula, networks, 300), or:",
    "subgraphdsl audit FORMULA FILE... --pairs 300 -o audit.csv",
)


@dataclass(frozen=True)
class AdvisedAnalysis(Analysis):
    """The fit that a check advises. The rows that it withholds are NaN."""

    verdict: tuple[str, ...] = ()
    caveats: tuple[Note, ...] = ()
    tests: tuple[Diagnostic, ...] = ()

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Those that the advice rests on. A robust fit alone would lack the one that chose it."""
        return self.tests

    @property
    def notes(self) -> tuple[Note, ...]:
        """The check has weighed some kinds of doubt on more evidence, and has its own notes."""
        weighed = Kind.REJECTION, Kind.UNUSABLE, Kind.TOO_LOW
        return (*self.caveats, *(note for note in super().notes if note.kind not in weighed))


def advised_analysis(found: Examination, advice: Advice) -> AdvisedAnalysis:
    fit = found.fits[advice.method.name, advice.errors.name]
    caveats = _refusals(found, advice, but=fit.estimates.problems)
    if refitted := found.fits.get((advice.method.name, JACKKNIFE)):
        by_model, refits = found.fits[advice.method.name, ANALYTIC], refitted.densities.refits
        reported = _without(by_model.estimates, list(advice.withheld))
        caveats += growth_notes(found.formula, reported, refits, found.usual.diagnostics)
    caveats += [choice.reason for choice in (advice.method, advice.errors) if choice.reason.doubt]
    parts = {field.name: getattr(fit, field.name) for field in fields(fit) if field.init}
    parts["estimates"] = _without(fit.estimates, list(advice.withheld))
    bounds = [note.brief for note in caveats if note.kind is Kind.TOO_LOW]
    verdict = (" ".join([_headline(found, advice), *bounds]), *_false_sightings(found))
    tests = found.usual.diagnostics
    return AdvisedAnalysis(**parts, verdict=verdict, caveats=tuple(caveats), tests=tests)


def first_screen(found: Examination, advice: Advice, fit: AdvisedAnalysis) -> tuple[str, ...]:
    """The verdict, and then the caveats that follow the table, weightiest first."""
    doubts = [note for note in further_doubts(advice, fit) if note.kind is not Kind.TOO_LOW]
    if fit.noise.audit or fit.noise.exact:
        return (*fit.verdict, *digest(doubts))
    has_numbers = len(advice.withheld) < len(found.formula.terms)
    return (*fit.verdict, *digest(doubts), _OFTEN_MISS if has_numbers else _WAY_OUT)


def further_doubts(advice: Advice, fit: AdvisedAnalysis) -> list[Note]:
    """The doubts about the advised fit that the advice does not give in full itself."""
    stated = advice.method.reason, advice.errors.reason
    doubts = [note for note in (*fit.specification.networks.remarks, *fit.notes) if note.doubt]
    return [note for note in doubts if note not in stated and note.kind is not Kind.UNUSABLE]


def count_false(noise: NoiseFit) -> tuple[int, float]:
    """The number of pairs that were seen, and how many of them the fit expects to be false."""
    probability = noise.sightings().probability
    return len(probability), float((1 - probability).sum())


def _without(estimates: Estimates, rows: list[int]) -> Estimates:
    values, covariance = estimates.values.copy(), estimates.covariance.copy()
    values[rows] = covariance[rows] = covariance[:, rows] = np.nan
    return replace(estimates, values=values, covariance=covariance)


def _refusals(found: Examination, advice: Advice, but: dict[int, str]) -> list[Note]:
    """A note for each reason to withhold some rows."""
    labels: dict[str, list[str]] = {}
    for row, flaw in advice.withheld.items():
        if row not in but:
            labels.setdefault(flaw, []).append(found.formula.labels[row])
    return [
        Note(
            f"Do not report {listing(terms)}: {flaw}.",
            kind=Kind.UNUSABLE,
            gist=f"No estimate is given of {listing(terms)}, since {flaw}.",
            terms=tuple(terms),
        )
        for flaw, terms in labels.items()
    ]


def _headline(found: Examination, advice: Advice) -> str:
    refusals = [note.text for note in _refusals(found, advice, but={})]
    if len(advice.withheld) == len(found.formula.terms):
        return " ".join(["No method gives a number that can be reported.", *refusals])
    report = "Report the other terms, below" if refusals else "Report the table below"
    return " ".join([*refusals, report + _how_far_to_trust(found, advice)])


def _how_far_to_trust(found: Examination, advice: Advice) -> str:
    """The end of a sentence that begins "Report the table below"."""
    if audit := found.usual.noise.audit:
        doubts = [note for note in found.usual.notes if note.doubt]
        return (
            ", as rough estimates"
            * any(note.kind is not Kind.UNUSABLE for note in doubts)
            + f". The estimates rest on {audit.n_verified:,} verified pairs. They hold under any "
            "noise, if those were drawn at random and their verdicts are right."
            + " They leave out any edge that every replicate missed."
            * audit.among_seen
        )
    if found.usual.noise.exact:
        return (
            ", as plain counts. Both error rates are 0, so there is nothing to check. If the "
            "network was measured with error, give independent replicates of it."
        )
    is_jackknifed = advice.errors.name == JACKKNIFE
    if is_jackknifed or any(found.rejections.values()):
        risks = ["the estimates may be biased"] * advice.method.reason.doubt
        risks += ["the intervals may be too narrow"] * (not is_jackknifed)
        return (
            f", as rough estimates: {_faults(found)}."
            + _IF_DIFFERENT * _sizes_are_far_apart(found)
            + " The intervals allow for how much the replicates differ." * is_jackknifed
            + f" Say that {', and that '.join(risks)}." * bool(risks)
        )
    if "mixture_fit" not in found.rejections or not has_jackknife(found):
        return (
            ", but say that it is largely unchecked. The correction assumes that errors are "
            "independent and regular, and these data can hardly test that."
            + " It also rests on the error rates that you stated."
            * _has_stated_rate(found)
        )
    return ". No test found a fault in what the correction assumes."


def _faults(found: Examination) -> str:
    """How the data depart from the noise model, as a reader could see it for themselves."""
    given, rejects, faults = found.usual.specification, found.rejections, []
    if rejects.get("equal_rates"):
        sizes = [len(keys) for keys in given.networks.edge_keys]
        gaps = " (before allowing for gaps)" * (given.networks.measured is not None)
        faults.append(f"the replicates hold from {min(sizes):,} to {max(sizes):,} edges{gaps}")
    if rejects.get(MOTIF_RATES):
        faults.append("some edges are easier to see than others")
    elif rejects.get("mixture_fit"):
        other_cause = ", or a stated rate is wrong" * _has_stated_rate(found)
        faults.append(FAULTS["mixture_fit"] + other_cause)
    return ", and ".join(faults) or "the replicates differ by more than independent errors explain"


def _sizes_are_far_apart(found: Examination) -> bool:
    sizes = [len(keys) for keys in found.usual.specification.networks.edge_keys]
    return found.rejections.get("equal_rates", False) and max(sizes) > 2 * min(sizes)


def _has_stated_rate(found: Examination) -> bool:
    return len(found.usual.specification.stated.unknown) < len(RATES)


def _false_sightings(found: Examination) -> Iterator[str]:
    """The replicates cannot say whether alpha is 0, so either answer is put to the reader."""
    noise = found.usual.noise
    if noise.audit or noise.exact:
        return
    n_seen, n_false = count_false(noise)
    if found.usual.specification.stated.given[0] == 0:
        yield (
            f"With alpha at 0, all {n_seen:,} pairs that were seen are true edges, so the network "
            "has at least that many. If a sighting can be false, this is the wrong fit."
        )
    if not round(n_false):
        return
    values, ranges = found.readings[NONE_FALSE], found.usual.estimates.ranges
    is_amount = np.array([term.motif is not None for term in found.formula.terms])
    rows = np.flatnonzero(np.isfinite(values) & ~ranges.below(values) & ~ranges.above(values))
    example = ""
    if len(rows):
        row = max(rows.tolist(), key=lambda row: is_amount[row])
        example = (
            f" Before any check, that gives {found.formula.labels[row]} = {rough(values[row])}."
        )
    yield (
        f"Can a sighting be false? This fit takes {n_false:,.0f} of the {n_seen:,} pairs that were "
        f"seen ({n_false / n_seen:.0%}) as false. If none can be, as with specimens, it is the "
        f"wrong fit: check again with {option('alpha', 0)}.{example}"
    )
