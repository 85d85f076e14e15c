"""`Block`: 32 neighbouring whole numbers of a flat int32 array, held in SIMD registers inside kernels."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from comoga.jit.arrays import Indices
from comoga.jit.lanes import RegisterType

BLOCK = 32
_LINE_BYTES = 64

Block: TypeAlias = Any

_WHOLE = ir.IntType(32)
_VECTOR = ir.VectorType(_WHOLE, BLOCK)
_BLOCK = RegisterType("Block", _VECTOR)


def aligned_zeros(size: int) -> Indices:
    """Its blocks begin where cache lines do. They load twice as fast as blocks that straddle lines."""
    spare = np.zeros(size + _LINE_BYTES // 4, np.int32)
    return spare[-spare.ctypes.data % _LINE_BYTES // 4 :][:size]


def _operand(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    return value if kind == _BLOCK else context.cast(builder, value, kind, types.int64)


def _operation(result: Any = _BLOCK) -> Callable[[Any], Any]:
    """Makes an operation of one to three operands from the function that emits its instructions."""

    def decorate(emit: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            emitted = emit(builder, *(_operand(context, builder, value, kind) for value, kind in pairs))
            return context.get_dummy_value() if result == types.none else emitted

        typers = [
            lambda _, a: (result(a), lower),
            lambda _, a, b: (result(a, b), lower),
            lambda _, a, b, c: (result(a, b, c), lower),
        ]
        typer = typers[emit.__code__.co_argcount - 2]
        typer.__name__ = typer.__qualname__ = emit.__name__
        return intrinsic(typer)

    return decorate


def _vector(builder: Any, value: Any) -> Any:
    """A block as it is, and a plain number in every place."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), builder.trunc(value, _WHOLE), _WHOLE(0))
    return builder.shuffle_vector(first, first, _VECTOR(None))


def _address(builder: Any, array: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(array, [offset]), _VECTOR.as_pointer())


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, b), a, b)


@_operation()
def filled(builder: Any, number: Any) -> Any:
    return _vector(builder, number)


@_operation()
def load(builder: Any, array: Any, offset: Any) -> Any:
    return builder.load(_address(builder, array, offset), align=4)


@_operation(types.none)
def store(builder: Any, array: Any, offset: Any, block: Any) -> Any:
    builder.store(_vector(builder, block), _address(builder, array, offset), align=4)


@_operation()
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, _vector(builder, b))


@_operation()
def minus(builder: Any, a: Any, b: Any) -> Any:
    return builder.sub(a, _vector(builder, b))


@_operation()
def shifted_right(builder: Any, a: Any, bits: Any) -> Any:
    return builder.ashr(a, _vector(builder, bits))


@_operation()
def lesser(builder: Any, a: Any, b: Any) -> Any:
    return _lesser(builder, a, _vector(builder, b))


@_operation()
def from_place(builder: Any, a: Any, place: Any, otherwise: Any) -> Any:
    """`a` from this place on, and `otherwise` before it."""
    is_before = builder.icmp_signed("<", _VECTOR(list(range(BLOCK))), _vector(builder, place))
    return builder.select(is_before, _vector(builder, otherwise), a)


@_operation(types.int64)
def smallest(builder: Any, a: Any) -> Any:
    name, signature = f"llvm.vector.reduce.smin.v{BLOCK}i32", ir.FunctionType(_WHOLE, [_VECTOR])
    least = builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [a])
    return builder.sext(least, ir.IntType(64))
