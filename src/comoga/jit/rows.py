"""`Rows`: scratch memory seen as rows of lanes. `rows[i]` is a `Lanes`, and `rows[i, lane]` one number."""

import operator
import threading
from typing import Any, TypeAlias, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, type_callable
from numpy.typing import NDArray

from comoga.jit.arrays import Indices, starts
from comoga.jit.lanes import LANES, SINGLES, WIDTH, RegisterType, as_vector

Rows: TypeAlias = Any

_ROWS = RegisterType("Rows", ir.DoubleType().as_pointer())
_SINGLE_ROWS = RegisterType("SingleRows", ir.FloatType().as_pointer())
_HELD = {_ROWS: (LANES, types.float64), _SINGLE_ROWS: (SINGLES, types.float32)}
_CACHE_LINE = 64
_per_thread = threading.local()


def scratch(rows: int) -> NDArray[np.float64]:
    """This thread's scratch memory, of at least so many rows. It is reused, since fresh pages are slow."""
    memory: NDArray[np.float64] | None = getattr(_per_thread, "memory", None)
    if memory is None or len(memory) < rows * WIDTH:
        padded = np.zeros(rows * WIDTH + _CACHE_LINE // 8)
        memory = _per_thread.memory = padded[-padded.ctypes.data % _CACHE_LINE // 8 :]
    return memory


def _address(context: Any, builder: Any, rows: Any, row: Any, kind: Any, lane: Any = None) -> Any:
    offset = builder.mul(context.cast(builder, row, kind, types.int64), ir.IntType(64)(WIDTH))
    return builder.gep(rows, [offset if lane is None else builder.add(offset, lane)])


def _rows_at(typing_context: Any, memory: Any, first: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(memory)(context, builder, values[0]).data
        return _address(context, builder, data, values[1], first)

    return _ROWS(memory, first), lower


rows_at: Any = intrinsic(_rows_at)
"""`rows_at(memory, first)`: the rows of a contiguous float64 array, from row `first` on."""


def layout_of(fields: type, first: int = 0, **counts: int) -> Indices:
    """The first row of each field of a named tuple of `Annotated[Rows, "count"]`, and last their end."""
    hints = get_type_hints(fields, include_extras=True).values()
    return starts([counts[hint.__metadata__[0]] for hint in hints]) + np.int32(first)


def rows_in(fields: Any, *, single: bool = False) -> Any:
    """Gives `function(memory, layout)`, with which a kernel sees its memory as that named tuple.

    Rows of single precision are half as long, so their layout counts in half rows.
    """
    kind = types.NamedUniTuple(_SINGLE_ROWS if single else _ROWS, len(fields._fields), fields)

    def build(typing_context: Any, memory: Any, layout: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data, firsts = (
                context.make_array(array)(context, builder, value).data
                for array, value in zip((memory, layout), values, strict=True)
            )
            data = builder.bitcast(data, kind.dtype.llvm_type)
            loaded = (
                builder.load(builder.gep(firsts, [ir.IntType(64)(field)])) for field in range(len(kind))
            )
            rows = [_address(context, builder, data, first, layout.dtype) for first in loaded]
            return context.make_tuple(builder, kind, rows)

        return kind(memory, layout), lower

    return intrinsic(build)


def _pointer(context: Any, builder: Any, rows: Any, index: Any, kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        vector = ir.VectorType(rows.type.pointee, WIDTH)
        return builder.bitcast(_address(context, builder, rows, index, kind), vector.as_pointer())
    lane = context.cast(builder, builder.extract_value(index, 1), kind[1], types.int64)
    return _address(context, builder, rows, builder.extract_value(index, 0), kind[0], lane)


def _item_type(rows: Any, index: Any) -> Any:
    if rows not in _HELD:
        return None
    lanes, number = _HELD[rows]
    return lanes if isinstance(index, types.Integer) else number


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(context, builder, values[0], values[1], signature.args[1]), align=4)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows, index, kind = signature.args
    if isinstance(index, types.Integer):
        value = as_vector(context, builder, values[2], kind, _item_type(rows, index))
    else:
        value = context.cast(builder, values[2], kind, _item_type(rows, index))
    builder.store(value, _pointer(context, builder, values[0], values[1], index), align=4)
    return context.get_dummy_value()


type_callable(operator.getitem)(lambda context: _item_type)
type_callable(operator.setitem)(
    lambda context: lambda rows, index, value: types.none if rows in _HELD else None
)
lower_builtin(operator.getitem, RegisterType, types.Any)(_load)
lower_builtin(operator.setitem, RegisterType, types.Any, types.Any)(_store)
