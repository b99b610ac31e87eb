"""The notes under a paper's table."""

import math
from collections.abc import Iterable, Mapping, Sequence

from subgraphdsl.core.kinds import Kind
from subgraphdsl.core.notes import Note, listing
from subgraphdsl.noise import method_named
from subgraphdsl.report.document import Code
from subgraphdsl.report.names import Naming, sentence_case
from subgraphdsl.report.values import FitFacts, FitValues

_UNRESOLVED = "A warning about the data has not been resolved."
"""For a doubt that has no gist. Its own text names files and options, for the author to act on."""
_TRIAD_CODES = (
    "A triad's digits count its mutual, asymmetric and unlinked pairs, and its letter means down, "
    "up, cyclic or transitive."
)


def joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def for_a_paper(notes: Iterable[Note]) -> list[Note]:
    """The notes that a paper must carry, apart from rejections. Those on some terms come last."""
    kept = (x for x in notes if (x.gist or x.doubt) and x.kind is not Kind.REJECTION)
    return sorted(kept, key=lambda note: bool(note.terms))


def footnotes_of(facts: FitFacts) -> list[Note]:
    """The rejections make one footnote, also if the fit's options deal with them."""
    rejection = f"Errors are less regular than the correction assumes, so {consequence(facts)}."
    return [Note(rejection, gist=rejection)] * bool(facts.rejected) + for_a_paper(facts.remarks)


def consequence(facts: FitFacts) -> str:
    """What follows for this fit if the data reject the noise model."""
    if facts.unanswered:
        return "estimates may be biased and intervals too narrow"
    return "estimates are approximate"


def sentence(note: Note, names: Mapping[str, str] | None) -> str:
    """Its gist, with its terms under these names. Without names, it is marked on their rows."""
    if not (note.gist and note.terms):
        return note.gist or _UNRESOLVED
    if names is None:
        called = "these statistics" if len(note.terms) > 1 else "this statistic"
    else:
        called = listing([names.get(label, label) for label in note.terms])
    before, found, after = note.gist.partition(listing(note.terms))
    if not before and not (names and isinstance(names.get(note.terms[0]), Code)):
        called = sentence_case(called)
    return before + called + after if found else note.gist


def source_of(facts: FitFacts) -> str:
    if facts.trials:
        return "repeated trials"
    used = facts.n_replicates_used
    return f"{used:,} replicates" if used > 1 else "one measurement"


def size_of(facts: FitFacts) -> str:
    return " and ".join(f"{size:,}" for size in facts.sides or (facts.n_nodes,)) + " nodes"


def general_note(fits: Mapping[str, FitValues], naming: Naming, observed: bool) -> list[str]:
    """How the numbers were made. What the fits have in common is said once."""
    sentences = [each.explained for each in naming.quantities if each.explained]
    if naming.heading == "Triad":
        sentences.append(_TRIAD_CODES)
    for describe in (_correction, _errors, _data):
        sentences += _by_network({name: describe(fit) for name, fit in fits.items()})
    if observed:
        are_means = any(len(fit.facts.replicates) > 1 for fit in fits.values())
        sentences.append(f"Observed values are uncorrected{' means over replicates' * are_means}.")
    if next(iter(fits.values())).simultaneous:
        sentences.append("Each network's intervals hold for all its statistics at once.")
    return sentences


def _by_network(sentences: Mapping[str, str]) -> list[str]:
    distinct = list(dict.fromkeys(sentences.values()))
    if len(distinct) == 1:
        return [sentence for sentence in distinct if sentence]
    names = {each: [name for name in sentences if sentences[name] == each] for each in distinct}
    return [f"{joined(names[x])}: {x[0].lower()}{x[1:]}" for x in distinct if x]


def _correction(fit: FitValues) -> str:
    if not fit.corrected:
        return "The data were taken as free of error."
    how = method_named(fit.facts.method).wording.correction
    if not (fit.counts_motifs or fit.exact):
        how = "by simulation and extrapolation"
    return f"Estimates are corrected for false and missing edges {how}."


def _errors(fit: FitValues) -> str:
    facts = fit.facts
    if fit.exact:
        is_simulated = any(
            fit.estimates["std_err"][x.label] > 0 for x in fit.terms if x.extrapolated
        )
        return "Uncertainty is the Monte Carlo error." * is_simulated
    if facts.n_boot:
        return f"Uncertainty is from {facts.n_boot:,} bootstrap draws."
    if facts.cov_type == "jackknife" and math.isfinite(facts.df_resid):
        return "Uncertainty is from the jackknife over replicates."
    return f"Uncertainty is from {method_named(facts.method).wording.errors_from}."


def _data(fit: FitValues) -> str:
    facts = fit.facts
    if not fit.corrected:
        return f"{size_of(facts)}."
    verified = f", {facts.audit.n_verified:,} verified pairs" if facts.audit else ""
    return f"{size_of(facts)}, {source_of(facts)}{verified}."
