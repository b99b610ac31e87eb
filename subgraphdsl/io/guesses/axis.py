"""Which axis of a three-dimensional array runs over the replicates."""

import numpy as np
from numpy.typing import NDArray

from subgraphdsl.core.arguments import option
from subgraphdsl.io.messages import needs_option
from subgraphdsl.io.notes import guessed, inform
from subgraphdsl.io.options import Options

_ANY_AXIS = (
    f"any axis could be the replicates. Give {option('axis', 0)} if they are first, or "
    f"{option('axis', 2)} if last."
)


def axis_of_squares(array: NDArray, name: str, options: Options, usual: int | None) -> int:
    """In a cube. The `usual` axis wins if the data allow it."""
    axes = [axis for axis in range(3) if _looks_stacked(np.moveaxis(array, axis, 0), options)]
    if usual in axes:
        axes = [usual]
    if len(axes) != 1:
        raise needs_option(f"{name}: in an array of shape {array.shape}, {_ANY_AXIS}")
    inform(f"the replicates were taken along axis {axes[0]}.", name)
    guessed(name, "axis", axes[0], "The matrices along it look like those of networks.")
    return axes[0]


def replicates_axis(shape: tuple[int, ...], name: str, options: Options, usual: int | None) -> int:
    """In a stack of rectangles, whose shape never tells."""
    if options.axis is not None:
        return options.axis
    if usual is None or shape[usual] > min(shape):
        raise needs_option(f"{name}: in a bipartite array of shape {shape}, {_ANY_AXIS}")
    guessed(name, "axis", usual, "It is the usual one, and no other is shorter.")
    return usual


def _looks_stacked(stack: NDArray, options: Options) -> bool:
    if options.directed or options.symmetrize:
        return not np.diagonal(stack, axis1=1, axis2=2).any()
    return np.array_equal(stack, stack.swapaxes(1, 2), equal_nan=stack.dtype.kind == "f")
