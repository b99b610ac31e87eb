"""The ways to score pairs, and what the rest of the package may know of each.

Code outside `noise/` asks a method for a property. It never tests a method's name.
"""

from dataclasses import dataclass

from subgraphdsl.core.arguments import option
from subgraphdsl.core.errors import SubgraphDSLError
from subgraphdsl.noise import statements


@dataclass(frozen=True)
class Method:
    """One way to turn what is known of each pair into its score.

    >>> method_named("moments").checked_as.name
    'pooled'
    """

    name: str
    wording: statements.Wording
    """What a table's note and a methods section say of it."""
    models_noise: bool = True
    """Whether it rests on a model of the errors, which has a likelihood and diagnostics."""
    uses_all_replicates: bool = True
    """If not, it takes a fixed number of them, and the jackknife has none to leave out."""
    is_robust: bool = False
    """Whether it withstands rates that vary from pair to pair."""

    @property
    def checked_as(self) -> "Method":
        """The method whose refits check a fit by this one: itself, if it can be refitted."""
        return self if self.uses_all_replicates else DEFAULT_METHOD


DEFAULT_METHOD = Method("pooled", statements.POOLED)
ROBUST_METHOD = Method("robust", statements.ROBUST, is_robust=True)
MOMENTS_METHOD = Method("moments", statements.MOMENTS, uses_all_replicates=False)
AUDIT_METHOD = Method("audit", statements.AUDIT, models_noise=False, is_robust=True)

_BY_NAME = {
    each.name: each for each in (DEFAULT_METHOD, ROBUST_METHOD, MOMENTS_METHOD, AUDIT_METHOD)
}


def method_named(name: str) -> Method:
    return _BY_NAME[name]


def choose_method(name: str, *, audited: bool, is_analytic: bool) -> Method:
    """An audit is a method of its own, with its own covariance, so it leaves nothing to choose."""
    if not audited:
        return method_named(name)
    if name != DEFAULT_METHOD.name or not is_analytic:
        needless = option("method", name) if is_analytic else option("cov_type")
        raise SubgraphDSLError(
            "An audited fit uses no model of the noise, and its standard errors follow from the "
            f"random draw of its pairs. Leave out {needless}."
        )
    return AUDIT_METHOD
