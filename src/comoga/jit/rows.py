"""`Rows`: scratch memory seen as rows of lanes. `rows[i]` is a `Lanes`, and `rows[i, lane]` one number."""

import operator
import threading
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, type_callable
from numpy.typing import NDArray

from comoga.jit.lanes import LANES, VECTOR, WIDTH, RegisterType, as_vector

Rows: TypeAlias = Any

_ROWS = RegisterType("Rows", ir.DoubleType().as_pointer())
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


def _pointer(context: Any, builder: Any, rows: Any, index: Any, kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return builder.bitcast(_address(context, builder, rows, index, kind), VECTOR.as_pointer())
    lane = context.cast(builder, builder.extract_value(index, 1), kind[1], types.int64)
    return _address(context, builder, rows, builder.extract_value(index, 0), kind[0], lane)


def _item_type(rows: Any, index: Any) -> Any:
    if rows != _ROWS:
        return None
    return LANES if isinstance(index, types.Integer) else types.float64


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(context, builder, values[0], values[1], signature.args[1]), align=8)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _, index, kind = signature.args
    if isinstance(index, types.Integer):
        value = as_vector(context, builder, values[2], kind)
    else:
        value = context.cast(builder, values[2], kind, types.float64)
    builder.store(value, _pointer(context, builder, values[0], values[1], index), align=8)
    return context.get_dummy_value()


type_callable(operator.getitem)(lambda context: _item_type)
type_callable(operator.setitem)(
    lambda context: lambda rows, index, value: types.none if rows == _ROWS else None
)
lower_builtin(operator.getitem, RegisterType, types.Any)(_load)
lower_builtin(operator.setitem, RegisterType, types.Any, types.Any)(_store)
