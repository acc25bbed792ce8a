"""A numba type that holds one float32 for each of several skies, as one LLVM vector.

Numba's own vectoriser keeps running sums in memory and guards each short loop with overlap checks.
With this type the kernel reads as code for one sky, and runs in registers on whatever vector unit the
machine has. Lanes never mix, so a sky's result does not depend on its neighbours.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model


class Lanes(types.Type):
    """The numba type of `width` float32 numbers, one for each sky of a block."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Lanes({width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    """Tells numba to hold `Lanes` as one LLVM vector."""

    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.FloatType(), lanes.width))


def _address(context: Any, builder: Any, signature: Any, args: Any, element: Any) -> Any:
    """Return a pointer to row args[1] of the contiguous array args[0], seen as rows of one vector each."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    vector = ir.VectorType(element, signature.args[2].width)
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


@intrinsic
def zeros(typing: Any, width: Any) -> Any:
    """Return zeros in as many lanes as the tuple `width` has items."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return Lanes(len(width))(width), build


@intrinsic
def splat(typing: Any, number: Any, like: Any) -> Any:
    """Put one number in every lane of a vector as wide as `like`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        single = context.cast(builder, args[0], number, types.float32)
        first = builder.insert_element(args[1], single, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), like.width)(None))

    return like(number, like), build


@intrinsic
def load(typing: Any, array: Any, row: Any, like: Any) -> Any:
    """Read a row of a contiguous float32 array into a vector as wide as `like`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, ir.FloatType()), align=4)

    return like(array, row, like), build


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Write the lanes to a row of a contiguous float32 array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, ir.FloatType()), align=4)

    return types.void(array, row, value), build


@intrinsic
def add_into(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Add the lanes to a row of a float64 array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, ir.DoubleType())
        total = builder.load(address, align=8)
        builder.store(builder.fadd(total, builder.fpext(args[2], total.type)), address, align=8)

    return types.void(array, row, value), build


def _select(comparison: str) -> Any:
    return lambda _, builder, __, args: builder.select(builder.fcmp_ordered(comparison, *args), *args)


@intrinsic
def smaller(typing: Any, left: Any, right: Any) -> Any:
    """Return the smaller of two numbers in each lane."""
    return left(left, right), _select("<")


@intrinsic
def larger(typing: Any, left: Any, right: Any) -> Any:
    """Return the larger of two numbers in each lane."""
    return left(left, right), _select(">")


def _define(function: Any, instruction: str) -> None:
    """Make an arithmetic operator work lane by lane, through an LLVM instruction."""

    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return left(left, right), build

    @overload(function, strict=False)
    def choose(left: Any, right: Any) -> Any:
        if isinstance(left, Lanes) and left == right:
            return lambda left, right: apply(left, right)
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
