"""Tests of the noise model, and what their results mean for the reader."""

from subgraphdsl.noise.diagnostics.diagnostic import SIGNIFICANCE, Diagnostic

__all__ = ["SIGNIFICANCE", "Diagnostic"]
