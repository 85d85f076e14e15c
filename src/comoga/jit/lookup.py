"""`look_up`: the record that each of a block's designs chooses, as lanes."""

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from comoga.jit.lanes import LANES, WIDTH

_PAIR = ir.VectorType(ir.DoubleType(), 2)
_OFFSET = ir.IntType(64)


def _shuffled(builder: Any, a: Any, b: Any, places: Iterable[int]) -> Any:
    order = list(places)
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(order))(order))


def _joined(builder: Any, vectors: list[Any]) -> Any:
    if len(vectors) == 1:
        return vectors[0]
    half = len(vectors) // 2
    a, b = _joined(builder, vectors[:half]), _joined(builder, vectors[half:])
    return _shuffled(builder, a, b, range(2 * a.type.count))


def _transposed(builder: Any, records: list[Any], fields: int) -> list[Any]:
    """Loads two fields at a time and interleaves them, which is quicker than a gather or a blend."""
    columns = []
    for pair in range(fields // 2):
        pairs = [builder.load(builder.gep(record, [_OFFSET(pair)]), align=8) for record in records]
        even, odd = _joined(builder, pairs[::2]), _joined(builder, pairs[1::2])
        for field in range(2):
            places = (lane + field + side for lane in range(0, WIDTH, 2) for side in (0, WIDTH))
            columns.append(_shuffled(builder, even, odd, places))
    return columns


def _look_up(typing_context: Any, table: Any, menu: Any, block: Any, column: Any) -> Any:
    fields = len(table.dtype.fields)
    if fields % 2 or any(field.type != types.float64 for field in table.dtype.fields.values()):
        return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        records, entries, choices = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip((table, menu, block), values[:3], strict=True)
        )
        height, width = (builder.extract_value(choices.shape, axis) for axis in range(2))
        place = context.cast(builder, values[3], column, types.int64)

        def byte(array: Any, offset: Any) -> Any:
            return builder.zext(builder.load(builder.gep(array.data, [offset])), _OFFSET)

        chosen = []
        for lane in map(_OFFSET, range(WIDTH)):
            row = builder.select(builder.icmp_signed("<", lane, height), lane, _OFFSET(0))
            entry = byte(entries, byte(choices, builder.add(builder.mul(row, width), place)))
            chosen.append(builder.bitcast(builder.gep(records.data, [entry]), _PAIR.as_pointer()))
        return context.make_tuple(builder, signature.return_type, _transposed(builder, chosen, fields))

    return types.UniTuple(LANES, fields)(table, menu, block, column), lower


look_up: Any = intrinsic(_look_up)
"""`look_up(table, menu, block, column)`: each field of `table[menu[block[lane, column]]]`, in order.

The arrays are contiguous, `menu` and `block` hold bytes, and a record is an even number of floats. Spare
lanes repeat the block's first row.
"""
