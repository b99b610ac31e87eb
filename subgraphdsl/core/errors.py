"""The errors and the warning that users can catch."""

from subgraphdsl.core.kinds import Kind


class SubgraphDSLError(ValueError):
    """Something the user can put right. The message names the cause and the cure.

    Catch it to catch every error of this package. It is a `ValueError`.

    Examples:
        >>> from subgraphdsl import SubgraphDSLError, simulate
        >>> try:
        ...     simulate.noisy_replicates([[0, 1], [1, 0]], alpha=5, beta=0.1)
        ... except SubgraphDSLError as error:
        ...     print(error)
        alpha must be a probability from 0 to 1, such as 0.05 for 5%, not 5.
    """

    def __init__(self, *args: object, kind: Kind | None = None) -> None:
        super().__init__(*args)
        self.kind = kind


class FormulaError(SubgraphDSLError):
    """The formula cannot be read, or does not fit the kind of network.

    Examples:
        >>> from subgraphdsl import FormulaError, Motif
        >>> try:
        ...     Motif.parse("triangel")
        ... except FormulaError as error:
        ...     print("triangle" in str(error))
        True
    """


class DataError(SubgraphDSLError):
    """The networks cannot be read without guessing, or contradict what was stated about them.

    The message names the option of `read_networks` that would settle the matter.

    Examples:
        >>> from subgraphdsl import DataError, read_networks
        >>> import numpy as np
        >>> try:
        ...     read_networks(np.array([[0, 0.3], [0.3, 0]]))
        ... except DataError as error:
        ...     print("threshold" in str(error))
        True
    """


class IdentifiabilityError(SubgraphDSLError):
    """The replicates cannot tell the unknown error rates from the true network.

    Give more replicates, state a rate, or audit some pairs.

    Examples:
        >>> from subgraphdsl import IdentifiabilityError, NoisyNetworkModel, simulate
        >>> network = simulate.graph_with_counts(30, edges=90, seed=0)
        >>> try:
        ...     NoisyNetworkModel("edge", network)
        ... except IdentifiabilityError as error:
        ...     print(error)
        Estimating alpha and beta needs at least 3 replicates, and the data have 1...
    """


class LimitError(SubgraphDSLError):
    """The request is past a stated limit of size, memory or work.

    It is raised before the work starts, and names the option that lifts the limit.

    Examples:
        >>> from subgraphdsl import LimitError, NoisyNetworkModel, simulate
        >>> network = simulate.graph_with_counts(30, edges=90, seed=0)
        >>> try:
        ...     NoisyNetworkModel("triangle", network, alpha=0, beta=0).fit(max_work=1)
        ... except LimitError as error:
        ...     print("max_work" in str(error))
        True
    """


class NoisyNetworkWarning(UserWarning):
    """A note that puts a reported number in doubt.

    The note stays in `results.doubts` and in the summary, even if the warning is silenced.

    Examples:
        >>> import warnings
        >>> from subgraphdsl import NoisyNetworkWarning
        >>> with warnings.catch_warnings(action="ignore", category=NoisyNetworkWarning):
        ...     warnings.warn("This is not shown.", NoisyNetworkWarning)
    """
