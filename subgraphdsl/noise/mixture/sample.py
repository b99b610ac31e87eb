"""The replicates, sorted into strata and tallied for one model of the rates."""

import numpy as np

from subgraphdsl.core.arrays import Floats
from subgraphdsl.core.limits import Limits
from subgraphdsl.networks import Replicates
from subgraphdsl.noise.diagnostics import Diagnostic
from subgraphdsl.noise.diagnostics.equal_rates import equal_rates
from subgraphdsl.noise.diagnostics.mixture_fit import Histogram, mixture_fit, pearson
from subgraphdsl.noise.mixture.design import RateDesign, make_design
from subgraphdsl.noise.mixture.estimates import FittedParameters
from subgraphdsl.noise.mixture.histograms import find_histograms
from subgraphdsl.noise.mixture.influence import inverse
from subgraphdsl.noise.mixture.likelihood import GroupCounts, Likelihood
from subgraphdsl.noise.mixture.model import Mixture
from subgraphdsl.noise.scores.parameters import TINY_RATE
from subgraphdsl.noise.strata.reports import check_listing, find_reports
from subgraphdsl.noise.strata.strata import find_strata
from subgraphdsl.noise.varying import RateSpec


class Sample:
    """All that comes before the parameters are estimated.

    Attributes:
        has_equal_rates: Whether every pair that can be listed is in one stratum, with one alpha
            and one beta.
    """

    def __init__(self, networks: Replicates, spec: RateSpec, limits: Limits) -> None:
        self.networks, self.spec = networks, spec
        self.strata = find_strata(networks, spec, limits)
        check_listing(networks, self.strata, limits)
        equal = spec.equal
        design = RateDesign.of_equal_rates(equal) if equal else make_design(spec, self.strata)
        self.reports = find_reports(networks, self.strata, limits)
        self.likelihood = Likelihood(design, GroupCounts.split(self.strata, self.reports))
        is_whole = networks.measured is None and not self.strata.n_pairs[1:].any()
        self.has_equal_rates = equal is not None and is_whole

    def mixture(self, design: RateDesign, values: Floats, jacobian: Floats) -> Mixture:
        """At these values of the parameters, with any 0 taken as a limit."""
        return Mixture(self.strata, self.reports, design, np.maximum(values, TINY_RATE), jacobian)

    def diagnose(
        self, mixture: Mixture, fitted: FittedParameters, information: Floats | None = None
    ) -> tuple[list[Histogram], tuple[Diagnostic, ...]]:
        """The histograms of times seen at the maximum, and the tests.

        Equal rates need no `information`.
        """
        histograms = find_histograms(mixture)
        inside = ~fitted.at_bound[fitted.basis]  # one at its bound was not free to improve the fit
        if self.has_equal_rates or information is None:
            of_histograms = pearson(histograms[0], n_fitted=int(inside.sum()))
        else:
            covariance = inverse(information[np.ix_(inside, inside)])
            of_histograms = mixture_fit(histograms, covariance, inside)
        tests = equal_rates(self.networks, self.strata, self.reports), of_histograms
        return histograms, tuple(test for test in tests if test)
