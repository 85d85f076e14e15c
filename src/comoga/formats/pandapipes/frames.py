"""The tables and objects inside a pandapipes file. The modules and classes that it names are only labels."""

from dataclasses import dataclass
from typing import Any

from comoga.errors import InputError, printable, quoted
from comoga.formats.json_text import parse_json
from comoga.formats.source import Item
from comoga.formats.text import refusal

_LARGEST = 1e300


def unwrapped(value: Any, place: str) -> Any:
    """What an object with `_module`, `_class` and `_object` stands for, one level down."""
    if not isinstance(value, dict) or "_object" not in value:
        return value
    inner = value["_object"]
    return parse_json(inner, place) if isinstance(inner, str) and inner.startswith(("{", "[")) else inner


def finite(value: Any) -> float | None:
    value = value.get("_object") if isinstance(value, dict) else value
    is_number = type(value) in (int, float) and abs(value) < _LARGEST
    return float(value) if is_number else None


def numbers_in(stored: Any, place: str) -> list[float]:
    """Those in an array, or the one number. Raises `ValueError` if there is anything else."""
    values = unwrapped(stored, place)
    found = [finite(value) for value in (values if isinstance(values, list) else [values])]
    if not found or None in found:
        raise ValueError(place)
    return [number for number in found if number is not None]


@dataclass(slots=True)
class Element:
    """One row of a table."""

    file: str
    table: str
    index: str
    values: Item

    @property
    def place(self) -> str:
        return f"{self.file} {self.table} {self.index}"

    @property
    def in_service(self) -> bool:
        return self.flag("in_service")

    def flag(self, column: str) -> bool:
        value = self.values.get(column, True)
        if value not in (True, False):
            raise self.fault(column, f"must be true or false, not {quoted(value)}")
        return bool(value)

    def number(self, column: str, default: float | None = None) -> float:
        value = self.values.get(column)
        if type(value) is float and abs(value) < _LARGEST:  # as nearly all are
            return value
        if value is None and default is not None:
            return default
        if (number := finite(value)) is None:
            raise self.fault(
                column, "is missing" if value is None else f"must be a number, not {quoted(value)}"
            )
        return number

    def reference(self, column: str) -> str:
        index = self.values.get(column)
        return str(index)[:60] if type(index) is int else index_text(self.number(column))

    def fault(self, column: str, message: str) -> InputError:
        return refusal(f"{self.place}, {column}", message)


def is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def elements_of(net: Item, table: str, file: str) -> list[Element]:
    if table not in net:
        return []
    place = f"{file} table {printable(table[:60])}"
    match unwrapped(net[table], place):
        case {"columns": list(columns), "index": list(indices), "data": list(rows)} if len(indices) == len(
            rows
        ) and all(isinstance(row, list) and len(row) == len(columns) for row in rows):
            keys, title = [str(column) for column in columns], printable(table[:60])
            return [
                Element(file, title, index_text(index), dict(zip(keys, row, strict=True)))
                for index, row in zip(indices, rows, strict=True)
            ]
        case {"features": list(features)}:  # a GeoDataFrame
            rows = [feature for feature in features if isinstance(feature, dict)]
            return [Element(file, table, index_text(row.get("id")), _of_feature(row)) for row in rows]
    raise refusal(place, "is not a table as pandapipes writes one")


def _of_feature(feature: Item) -> Item:
    match feature.get("geometry"):
        case {"type": "Point", "coordinates": [x, y, *_]}:
            return {"x": x, "y": y}
        case {"type": "LineString", "coordinates": coordinates}:
            return {"coords": coordinates}
    return {}


def index_text(index: Any) -> str:
    if type(index) is int:
        return str(index)[:60]
    return str(int(index)) if isinstance(index, float) and index.is_integer() else printable(str(index)[:60])
