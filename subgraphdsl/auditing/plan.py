"""`plan_audit`, and the plan that it returns."""

import os
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from subgraphdsl.auditing.design import AuditDesign
from subgraphdsl.auditing.forecast import forecast
from subgraphdsl.core import arguments
from subgraphdsl.core.choices import AMONG, AUDITED_PAIRS
from subgraphdsl.core.errors import LimitError, SubgraphDSLError
from subgraphdsl.core.limits import within_memory
from subgraphdsl.core.notes import digest, warn_of
from subgraphdsl.estimation.copies import Copies
from subgraphdsl.estimation.options import FitOptions
from subgraphdsl.estimation.schema import formula_for, require_motifs_alone
from subgraphdsl.estimation.specification import check_motif_sizes
from subgraphdsl.io import read_as_given
from subgraphdsl.io.audits import audit_frame, read_audit, write_audit
from subgraphdsl.networks.audited_pairs import AuditedPairs
from subgraphdsl.noise.audit.notes import as_audited
from subgraphdsl.report import Summary
from subgraphdsl.report.contents.audit import PlanValues, plan_summary

MAX_PAIRS = 1_000_000


class AuditPlan:
    """The pairs to verify, as `plan_audit` returns them."""

    def __init__(self, design: AuditDesign, pairs: AuditedPairs, asked: int) -> None:
        self._design, self._pairs, self._asked = design, pairs, asked

    def to_frame(self) -> pd.DataFrame:
        """A row for each pair: `source`, `target`, `edge`, `stratum` and `stratum_size`.

        Fill in `edge` with 1 or 0, and give the table to `NoisyNetworkModel` as `audit`.
        """
        return audit_frame(self._pairs, self._design.frame.levels.networks)

    def save(self, path: str | os.PathLike) -> None:
        """Write the pairs to a new .csv or .xlsx file. A file that exists is never overwritten."""
        write_audit(self.to_frame(), path)

    def summary(self) -> Summary:
        """The strata, and a rough forecast of each term's error with fewer or more pairs."""
        design, strata = self._design, self._pairs.strata
        assert strata is not None
        levels, n_kept = design.frame.levels, len(design.earlier.keys)
        n_new = len(self._pairs.keys) - n_kept
        table = pd.DataFrame(
            {
                "level": [levels.name(stratum.part.level) for stratum in design.strata],
                "size": strata.sizes,
                "drawn": np.bincount(strata.of_pair),
            },
            pd.Index(strata.names, name="stratum"),
        )
        errors, from_verdicts = forecast(design, n_new)
        values = PlanValues(
            formula=design.frame.influence.copies.formula.text,
            networks=levels.networks,
            among_seen=design.frame.among_seen,
            n_asked=self._asked,
            n_new=n_new,
            n_kept=n_kept,
            strata=table.iloc[np.lexsort(self._order())],
            forecast=errors,
            from_verdicts=from_verdicts,
        )
        return plan_summary(values)

    def _order(self) -> np.ndarray:
        return np.transpose([(s.classes.start, s.part.level) for s in self._design.strata])

    def __repr__(self) -> str:
        n_blank = int((~self._pairs.verified).sum())
        return f"<AuditPlan of {n_blank:,} pairs to verify: see .summary() and .save(path)>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()


@within_memory("planning the audit", cure='Plan it with among="seen"')
def plan_audit(
    formula: Any,
    networks: Any,
    pairs: int = AUDITED_PAIRS,
    *,
    among: str = "all",
    extend: Any = None,
    seed: arguments.Seed = None,
    directed: bool | None = None,
    engine: str = FitOptions.engine,
    executor: Executor | None = None,
    max_memory: float = FitOptions.max_memory,
    max_work: float = FitOptions.max_work,
) -> AuditPlan:
    """Draw a random sample of pairs to verify, so that a fit holds whatever the noise.

    Verify each pair by some means that you trust, fill in the verdicts, and fit with `audit=`.
    Pairs that matter more to the formula are more likely to be drawn. The filled audit serves any
    other formula too.

    Args:
        formula: The terms that the audit should make precise, as for `NoisyNetworkModel`.
        networks: The replicates, as for `NoisyNetworkModel`. One is enough.
        pairs: How many pairs to draw. With `extend`, how many to add.
        among: "all" draws from every possible pair. "seen" draws only from those that some
            replicate saw, and the fit then leaves out the edges that all of them missed.
        extend: An earlier audit, as a path or a DataFrame. Its rows and verdicts are kept, and
            new pairs are drawn from the same strata. Give the formula that it was planned with.
        seed: Makes the draw repeatable.
        directed: As for `NoisyNetworkModel`.
        engine: This, `executor`, `max_memory` and `max_work` are as for `NoisyNetworkModel.fit`.

    Returns:
        The plan, with `.save(path)`, `.to_frame()` and `.summary()`.

    Raises:
        DataError: If the audit to extend does not belong to these networks and this formula.

    Examples:
        Here a simulated truth stands in for the person who verifies the pairs.

        >>> from subgraphdsl import NoisyNetworkModel, plan_audit, simulate
        >>> truth = simulate.graph_with_counts(60, edges=300, triangles=250, seed=0)
        >>> replicate = simulate.noisy_replicates(truth, alpha=0.02, beta=0.2, n=1, seed=0)
        >>> audit = plan_audit("count(edge)", replicate, 300, seed=0).to_frame()
        >>> audit["edge"] = truth[audit["source"], audit["target"]]
        >>> results = NoisyNetworkModel("count(edge)", replicate, audit=audit).fit()
        >>> lower, upper = results.conf_int().loc["count(edge)"]
        >>> lower < 300 < upper
        True
    """
    n_pairs, rng = checked_size("pairs", pairs), arguments.generator(seed)
    among_seen = arguments.choice("among", among, AMONG) == "seen"
    options = FitOptions(engine=engine, executor=executor, max_memory=max_memory, max_work=max_work)
    replicates = as_audited(read_as_given(networks, directed))
    parsed = formula_for(formula, replicates)
    require_motifs_alone(parsed)
    check_motif_sizes(parsed, replicates)
    copies = Copies.of(parsed, replicates, options)
    if extend is None:
        design = AuditDesign.new(copies, n_pairs, among_seen)
    else:
        design = AuditDesign.extending(copies, read_audit(extend, replicates))
        if among_seen and design.frame.size > len(design.frame.levels.keys):
            raise SubgraphDSLError(
                f"{design.earlier.name} was drawn from all the pairs, and so must its extension "
                f"be. Leave out {arguments.option('among', 'seen')}."
            )
    # A network that was misread would waste the verdicts, so its doubts come now.
    warn_of(digest(replicates.remarks), depth=2)
    return AuditPlan(design, design.draw(n_pairs, rng), n_pairs)


def checked_size(name: str, n_pairs: Any) -> int:
    n_pairs = arguments.whole_number(arguments.option(name), n_pairs, least=1)
    if n_pairs > MAX_PAIRS:
        raise LimitError(f"An audit can draw at most {MAX_PAIRS:,} pairs. Lower {name}.")
    return int(n_pairs)
