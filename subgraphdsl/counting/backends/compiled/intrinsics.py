"""The few steps of the kernel that Python cannot express, written in LLVM's own instructions.

numba does not notice a change here. After one, delete its cache or change `kernel` too.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from subgraphdsl.counting.backends.compiled import kernel

_FLOAT_BYTES = 8


def define(
    stub: Callable[..., None], generate: Callable[..., None], numba: Any, extending: Any
) -> None:
    """Make compiled calls of `stub` into what `generate(builder, *arguments)` writes."""

    @extending.type_callable(stub)
    def _(context: Any) -> Callable[..., Any]:
        return wraps(stub)(lambda *types: numba.void)

    @extending.lower_builtin(stub, numba.types.VarArg(numba.types.Any))
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value)
            if isinstance(kind, numba.types.Array)
            else context.cast(builder, value, kind, numba.int64)
            for kind, value in zip(signature.args, values, strict=True)
        ]
        generate(builder, *arguments)
        return context.get_dummy_value()


def _prefetch(ir: Any, cgutils: Any, builder: Any, array: Any, index: Any) -> None:
    address = builder.bitcast(builder.gep(array.data, [index]), cgutils.voidptr_t)
    flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, into every cache, data
    kind = ir.FunctionType(ir.VoidType(), [item.type for item in (address, *flags)])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, *flags])


def _sum_rows(n_columns: int, ir: Any, cgutils: Any, builder: Any, *arguments: Any) -> None:
    """The sums are one vector, which stays in registers. numba would keep them in memory."""
    out, matrix, first, rows, weights = arguments
    vector, lanes = (
        ir.VectorType(ir.DoubleType(), n_columns),
        ir.VectorType(ir.IntType(32), n_columns),
    )
    sums = cgutils.alloca_once_value(builder, vector(None))
    width = builder.extract_value(matrix.shape, 1)
    with cgutils.for_range(builder, rows.nitems) as loop:
        row, weight = (builder.load(builder.gep(a.data, [loop.index])) for a in (rows, weights))
        start = builder.add(builder.mul(builder.zext(row, width.type), width), first)
        address = builder.bitcast(builder.gep(matrix.data, [start]), vector.as_pointer())
        alone = builder.insert_element(vector(None), weight, ir.IntType(32)(0))
        repeated = builder.shuffle_vector(alone, alone, lanes(None))
        part = builder.fmul(repeated, builder.load(address, align=_FLOAT_BYTES), flags=["contract"])
        builder.store(builder.fadd(builder.load(sums), part, flags=["contract"]), sums)
    address = builder.bitcast(out.data, vector.as_pointer())
    builder.store(builder.load(sums), address, align=_FLOAT_BYTES)


GENERATORS: dict[Callable[..., None], Callable[..., None]] = {
    kernel.prefetch: _prefetch,
    kernel.sum_narrow_rows: partial(_sum_rows, kernel.NARROW),
    kernel.sum_wide_rows: partial(_sum_rows, kernel.WIDE),
}
