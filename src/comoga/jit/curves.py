"""`Curve`: a function sampled at 64 points in single precision, held in SIMD registers, for use in kernels.

LLVM does not vectorise plain loops over such short tables, so each operation is emitted as vector code.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from comoga.jit.lanes import RegisterType

POINTS = 64

Curve: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), POINTS)
_INDICES = ir.VectorType(ir.IntType(32), POINTS)
_CURVE = RegisterType("Curve", _VECTOR)


def _operation(result: Any, *operands: Any) -> Callable[[Any], Any]:
    """Makes an operation from the function that emits it. A number is cast to the type in `operands`, and
    `None` there stands for an array of float32, which is passed on as a pointer."""

    def decorate(emit: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if wanted is None
                else context.cast(builder, value, kind, wanted)
                for value, kind, wanted in zip(values, signature.args, operands, strict=True)
            ]
            emitted = emit(builder, *arguments)
            return context.get_dummy_value() if emitted is None else emitted

        typers: dict[int, Any] = {
            1: lambda typing, a: (result(a), lower),
            2: lambda typing, a, b: (result(a, b), lower),
            3: lambda typing, a, b, c: (result(a, b, c), lower),
        }
        return intrinsic(typers[len(operands)])

    return decorate


def _everywhere(builder: Any, number: Any) -> Any:
    first = builder.insert_element(
        ir.VectorType(number.type, POINTS)(ir.Undefined), number, ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, first, _INDICES(None))


def _pointer(builder: Any, data: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


@_operation(_CURVE, types.float32)
def constant(builder: Any, number: Any) -> Any:
    return _everywhere(builder, number)


@_operation(_CURVE, None, types.int64)
def read(builder: Any, data: Any, start: Any) -> Any:
    return builder.load(_pointer(builder, data, start), align=4)


@_operation(types.none, None, types.int64, _CURVE)
def write(builder: Any, data: Any, start: Any, curve: Any) -> None:
    builder.store(curve, _pointer(builder, data, start), align=4)


@_operation(_CURVE, _CURVE, _CURVE)
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b)


@_operation(_CURVE, _CURVE, _CURVE)
def lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


@_operation(_CURVE, _CURVE, types.int32, _CURVE)
def spliced(builder: Any, head: Any, point: Any, tail: Any) -> Any:
    """`head` before `point`, and `tail` from there on."""
    is_before = builder.icmp_signed("<", _INDICES(list(range(POINTS))), _everywhere(builder, point))
    return builder.select(is_before, head, tail)
