"""Sentences for the methods section of a paper, and the works that they cite."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    cited: str
    """As it stands in the text, within brackets."""
    reference: str
    """As it stands in the list of references."""


@dataclass(frozen=True)
class Statement:
    """What was done, in the past tense and in a paper's words: no flags, and no names from code."""

    text: str
    sources: tuple[Source, ...] = ()


PAPER = Source(
    "Chang, Kolaczyk and Yao, 2022",
    "Chang, J., Kolaczyk, E. D. and Yao, Q. (2022). Estimation of subgraph densities in noisy "
    "networks. Journal of the American Statistical Association, 117(537), 361–374.",
)
