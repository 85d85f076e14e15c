"""Search state as bytes: a JSON tree whose arrays follow it raw. Nothing in it can run code."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

_LENGTH_BYTES = 8
_PLAIN_KINDS = "biuf"


def renamed(fields: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """For fields that are stored under another name than they have in the code."""
    return {names.get(name, name): value for name, value in fields.items()}


def pack(tree: Any) -> bytes:
    """`tree` holds what JSON can, and arrays of numbers, and bytes."""
    blocks: list[Any] = []

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, bytes):
            blocks.append(value)
            return {"$bytes": len(value)}
        blocks.append(np.ascontiguousarray(value).data)
        return {"$bytes": value.nbytes, "dtype": value.dtype.str, "shape": value.shape}

    head = json.dumps(tree, default=set_aside, separators=(",", ":")).encode()
    return b"".join([len(head).to_bytes(_LENGTH_BYTES, "little"), head, *blocks])


def unpack(data: bytes, *, writable: bool = True) -> Any:
    """Raises `ValueError` for anything that `pack` did not make. Only writable arrays are copied."""
    view = memoryview(data)
    head_end = position = _LENGTH_BYTES + int.from_bytes(view[:_LENGTH_BYTES], "little")

    def bring_back(node: dict[str, Any]) -> Any:
        nonlocal position
        if "$bytes" not in node:
            return node
        block, position = view[position : position + node["$bytes"]], position + node["$bytes"]
        if "dtype" not in node:
            return bytes(block)
        if np.dtype(node["dtype"]).kind not in _PLAIN_KINDS:
            raise ValueError("saved state holds only arrays of numbers")
        array = np.frombuffer(block, node["dtype"]).reshape(node["shape"])
        return array.copy() if writable else array

    tree = json.loads(bytes(view[_LENGTH_BYTES:head_end]), object_hook=bring_back)
    if position != len(data):
        raise ValueError("the saved state is cut short, or has bytes after its end")
    return tree
