"""What the diagnostics tell the reader: each rejection with its cure."""

from collections.abc import Sequence
from dataclasses import dataclass

from subgraphdsl.core.arguments import option
from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note
from subgraphdsl.noise.diagnostics.diagnostic import Diagnostic
from subgraphdsl.noise.methods import ROBUST_METHOD, Method
from subgraphdsl.noise.stated import RATES

_HARM = "The intervals may be too narrow, and the estimates biased."
_ROBUST = option("method", ROBUST_METHOD.name)
_JACKKNIFE = option("cov_type", "jackknife")
_CHECK = "results.check() (subgraphdsl check)"


@dataclass(frozen=True)
class Circumstances:
    """What decides which cures are open to a fit."""

    method: Method
    unknown: tuple[str, ...]
    """The rates that are estimated."""
    with_formula: tuple[str, ...]
    """Those of them that have one."""
    jackknifed: bool
    can_refit: bool
    """Whether there are enough replicates for the jackknife."""
    noiseless: bool


def rejection_note(test: Diagnostic, finding: str, meaning: str) -> Note:
    """The finding, the test with its p-value, and then the meaning, which ends with the cure."""
    size = f"p = {test.p_value:.2g}" if test.p_value >= 1e-16 else "p < 1e-16"
    return Note(
        f"{finding} ({test.name} rejects, {size}): {meaning}",
        kind=Kind.REJECTION,
        gist=f"{finding} ({test.name} rejects): {meaning}",
    )


def diagnostic_notes(tests: Sequence[Diagnostic], fit: Circumstances) -> list[Note]:
    """The rejections, and a note if the model could not be tested."""
    wording = {"equal_rates": _unequal_replicates, "mixture_fit": _misfit}
    notes = [rejection_note(test, *wording[test.name](fit)) for test in tests if test.rejected]
    if not fit.noiseless and "mixture_fit" not in [test.name for test in tests]:
        notes.append(
            Note(
                "The noise model is largely unchecked: there are too few replicates, or too few "
                "pairs in doubt, for mixture_fit to test it. The lack of a warning says little.",
                doubt=False,
                kind=Kind.UNCHECKED,
            )
        )
    return notes


def _unequal_replicates(fit: Circumstances) -> tuple[str, str]:
    cures = []
    if fit.with_formula:
        cures.append(f'add "+ replicate" to the formula for {" and for ".join(fit.with_formula)}')
    if plain := [rate for rate in fit.unknown if rate not in fit.with_formula]:
        cures.append(f"use {' and '.join(option(rate, '~ replicate') for rate in plain)}")
    if not fit.unknown:
        cures.append(f"state the rates of each replicate, as a list for {option('beta')}, say")
    cure = ", and ".join(cures)
    if not fit.method.uses_all_replicates:
        cure += ", with the default method"

    cause = "they do not share the same error rates, or the network changed between them."
    advice = f"{_HARM} To cure it, {cure}.{_jackknife_advice(fit)}"
    if fit.jackknifed:
        advice = f"The jackknife's intervals allow for this. To model it too, {cure}."
    finding = "The replicates differ in their numbers of edges by more than chance allows"
    return finding, f"{cause} {advice}"


def _misfit(fit: Circumstances) -> tuple[str, str]:
    cause = "some pairs are easier to see than others, or errors repeat across replicates."
    cures = ["model what the rates depend on, with a formula for alpha or beta"]
    if fit.with_formula:
        cures = ["add what else the rates depend on to the formula for alpha or beta"]
    if not fit.method.is_robust:
        cures.insert(0, f"use {_ROBUST}, which withstands rates that vary by pair")
    if len(fit.unknown) < len(RATES):
        cause = cause.replace(" or ", " ").replace(".", ", or a stated rate is wrong.")
        cures.insert(0, "check what you stated")
    cure = ", or ".join(cures)

    if not fit.jackknifed:
        advice = f"{_HARM} To cure it, {cure}.{_jackknife_advice(fit)}"
    elif not fit.method.is_robust:
        advice = (
            "The jackknife's intervals do not rest on that model, but the estimates may be biased. "
            f"To cure it, {cure}."
        )
    else:
        advice = (
            "The robust method and the jackknife allow for most of this. Edges that are hardly "
            "ever seen, and errors that every replicate repeats, still bias the estimates. To go "
            f"further, {cure}."
        )
    finding = "How often each pair was seen does not fit the noise model"
    is_cured = fit.jackknifed and fit.method.is_robust
    return finding, f"{cause} {advice}" + ("" if is_cured else f" See {_CHECK}.")


def _jackknife_advice(fit: Circumstances) -> str:
    return f" For intervals that do not rest on the model, use {_JACKKNIFE}." * fit.can_refit
