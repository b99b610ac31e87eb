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


def rejection_note(test: Diagnostic, finding: str, meaning: str, *, doubt: bool = True) -> Note:
    """The finding, the test with its p-value, and then the meaning, which ends with the cure."""
    size = f"p = {test.p_value:.2g}" if test.p_value >= 1e-16 else "p < 1e-16"
    text = f"{finding} ({test.name} rejects, {size}). {meaning}"
    return Note(text, doubt=doubt, kind=Kind.REJECTION, gist=f"{finding}.")


def diagnostic_notes(tests: Sequence[Diagnostic], fit: Circumstances) -> list[Note]:
    """The rejections, and a note if the model could not be tested."""
    wording = {"equal_rates": _unequal_replicates, "mixture_fit": _misfit}
    notes = [
        rejection_note(test, *wording[test.name](fit), doubt=not fit.jackknifed)
        for test in tests
        if test.rejected
    ]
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
    finding = "The replicates differ in their numbers of edges by more than chance allows"
    if fit.jackknifed:
        return finding, "The jackknife's intervals allow for this."
    cures = []
    if fit.with_formula:
        cures.append(f'add "+ replicate" to the formula for {" and for ".join(fit.with_formula)}')
    if plain := [rate for rate in fit.unknown if rate not in fit.with_formula]:
        cures.append(f"use {' and '.join(option(rate, '~ replicate') for rate in plain)}")
    if not fit.unknown:
        cures.append(f"give {option('alpha')} and {option('beta')} a value for each replicate")
    cure = ", and ".join(cures)
    if not fit.method.uses_all_replicates:
        cure += ", with the default method"
    return finding, f"{_HARM} To cure it, {cure}.{_jackknife_advice(fit)}"


def _misfit(fit: Circumstances) -> tuple[str, str]:
    finding = "How often each pair was seen does not fit the noise model"
    if fit.jackknifed and fit.method.is_robust:
        return finding, "The robust method and the jackknife allow for most of this."
    cures = ["put what the rates depend on in a formula for alpha or beta"]
    if not fit.method.is_robust:
        cures.insert(0, f"use {_ROBUST}")
    if len(fit.unknown) < len(RATES):
        cures.insert(0, "check the rates that you stated")
    cure = ", or ".join(cures)
    if fit.jackknifed:
        return finding, f"The jackknife's intervals do not rest on it. To lessen any bias, {cure}."
    return finding, f"{_HARM} To cure it, {cure}.{_jackknife_advice(fit)}"


def _jackknife_advice(fit: Circumstances) -> str:
    return f" Or widen the intervals, with {_JACKKNIFE}." * fit.can_refit
