"""One float32 for each lane of a shard, as a value that kernels keep in vector registers.

Left to itself, the compiler sends every step of a recurrence through memory. These operations are
plain LLVM vectors, which it splits to suit any processor. Numba's cache does not notice a change
here: touch scan.py too.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from phoneport.search.frames.evidence import BYTE_BIAS, BYTE_SHIFT
from phoneport.search.frames.shard import LANES

_FLOATS, _WORDS = (ir.VectorType(each, LANES) for each in (ir.FloatType(), ir.IntType(32)))


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, _FLOATS)


_lanes = _LanesType("lanes")


def _operation(result: Any, *takes: Any) -> Callable[[Callable[..., Any]], Any]:
    """Makes `emit(builder, *values)` callable in kernels. `takes` has None for an array."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            own = (
                value if wanted else context.make_array(given)(context, builder, value)
                for wanted, given, value in zip(takes, signature.args, values, strict=True)
            )
            return emit(builder, *own) or context.get_dummy_value()

        def typed(*given: Any) -> Any:
            wanted = (own or other for own, other in zip(takes, given, strict=False))
            return result(*wanted), generate

        # Numba counts the parameters.
        return intrinsic(
            (
                lambda _, a: typed(a),
                lambda _, a, b: typed(a, b),
                lambda _, a, b, c: typed(a, b, c),
                lambda _, a, b, c, d: typed(a, b, c, d),
            )[len(takes) - 1]
        )

    return define


def _address(builder: Any, array: Any, row: Any, step: Any, element: Any) -> Any:
    """In a C array of [rows, steps, LANES]. Nothing is checked."""
    place = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), step)
    first = builder.gep(array.data, [builder.mul(place, place.type(LANES))])
    return builder.bitcast(first, ir.VectorType(element, LANES).as_pointer())


@_operation(_lanes, None, types.intp, types.intp)
def load(builder: Any, array: Any, row: Any, step: Any) -> Any:
    return builder.load(_address(builder, array, row, step, ir.FloatType()), align=4, typ=_FLOATS)


@_operation(_lanes, None, types.intp, types.intp)
def load_bytes(builder: Any, array: Any, row: Any, step: Any) -> Any:
    """The BYTE_VALUES of bytes."""
    address = _address(builder, array, row, step, ir.IntType(8))
    codes = builder.load(address, align=1, typ=ir.VectorType(ir.IntType(8), LANES))
    codes, zero = builder.zext(codes, _WORDS), _WORDS(None)
    bits = builder.add(
        builder.shl(codes, _WORDS([BYTE_SHIFT] * LANES)), _WORDS([BYTE_BIAS] * LANES)
    )
    bits = builder.select(builder.icmp_unsigned("==", codes, zero), zero, bits)
    return builder.bitcast(bits, _FLOATS)


@_operation(types.none, None, types.intp, types.intp, _lanes)
def store(builder: Any, array: Any, row: Any, step: Any, value: Any) -> None:
    builder.store(value, _address(builder, array, row, step, ir.FloatType()), align=4)


@_operation(_lanes, types.float32)
def spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_FLOATS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _WORDS(None))


@_operation(_lanes, _lanes)
def rotated(builder: Any, a: Any) -> Any:
    """Each lane takes the value of the one before it, and the first that of the last."""
    return builder.shuffle_vector(a, a, _WORDS([LANES - 1, *range(LANES - 1)]))


@_operation(_lanes, _lanes, _lanes)
def times(builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b)


@_operation(_lanes, _lanes, _lanes)
def over(builder: Any, a: Any, b: Any) -> Any:
    return builder.fdiv(a, b)


@_operation(_lanes, _lanes, _lanes)
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b)


@_operation(_lanes, _lanes, _lanes, _lanes)
def times_plus(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
    fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f32")
    return builder.call(fused, [a, b, c])


@_operation(_lanes, _lanes, _lanes)
def lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_operation(_lanes, _lanes, _lanes)
def greater(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_operation(types.int64, _lanes, _lanes)
def above(builder: Any, a: Any, b: Any) -> Any:
    """A bit for each lane in which `a` is more than `b`."""
    bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


@_operation(types.int64, types.int64)
def first_lane(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(0))
