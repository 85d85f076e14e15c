"""The minimum pressure that the user gives beside a file, perhaps with a unit."""

from collections.abc import Mapping
from contextlib import suppress

from comoga.errors import InputError, quoted
from comoga.formats.source import Item, tidy
from comoga.formats.tables.cells import CellError
from comoga.formats.tables.measures import Converter
from comoga.formats.tables.numbers import number_of


def given_minimum(given: float | str | None, document: Item) -> float | None:
    """In the document's unit, from a number or from text such as `21 mbar`."""
    if not isinstance(given, str):
        return given
    with suppress(ValueError):
        return float(given)
    sections = {key: own for key in ("units", "fluid") if isinstance(own := document.get(key), Mapping)}
    converter = Converter(sections)
    try:
        number, unit = number_of(given.strip(), None if "," in given else ".")
        return tidy(number * converter.factor("pressure", unit) + converter.offset("pressure", unit))
    except CellError:
        message = f"--min-pressure takes a pressure such as 21, 21mbar or 1.5bar, not {quoted(given)}"
        raise InputError(message) from None
