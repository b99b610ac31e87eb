"""The result of one test of the noise model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Diagnostic:
    """A statistic that is chi-squared if the model holds."""

    name: str
    statistic: float
    df: int
    n_tests: float = 1
    """The statistic is the largest of this many."""

    @property
    def p_value(self) -> float:
        """1 - (1 - p)^n_tests: Sidak's bound, which holds for normals however they correlate."""
        single = float(chdtrc(self.df, self.statistic))
        if self.n_tests == 1 or single == 1:
            return single
        return float(-np.expm1(self.n_tests * np.log1p(-single)))

    @property
    def rejected(self) -> bool:
        return self.p_value < SIGNIFICANCE
