"""Pipes whose stated maximum operating pressure is below the pressure that feeds them."""

from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Item
from comoga.formats.tables.grid import cell_at
from comoga.formats.tables.interpreting.minima import feeding_pressures
from comoga.formats.tables.measures import Converter
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.numbers import number_or_zero
from comoga.formats.tables.records import Record, Records, by_table, ids_of, labels_of
from comoga.formats.tables.table import Table

_RATING = Vocabulary("mop maop* mdp (?:max|maximum)_(?:operating_|working_)?pressure pressure_rating pmax")
_MOST_BAR = 16  # a number up to this, without a unit, may be in bar unless the problem is in psi


def rating_warnings(records: Records, document: Item) -> Iterator[str]:
    """Only a catalogue's entries have ratings, so a pipe's own would otherwise be passed over."""
    rated = [(table, at, rows) for table, rows in by_table(records["pipes"]) for at in _rating_columns(table)]
    fed_at = feeding_pressures(records) if rated else {}
    factor = Converter(document).factor
    for table, at, rows in rated:
        name, cells = table.name_at(at), dict(table.body)
        unit, weak = unit_in(name, "pressure"), list[Record]()
        stated_unit = factor("pressure", unit)
        bar = 1.0 if document["units"].get("pressure") == "psi" else factor("pressure", "bar")
        for pipe in rows:
            number = number_or_zero([cell_at(cells.get(pipe.row, ()), at)], 0)
            rating = number * (bar if not unit and number <= _MOST_BAR else stated_unit)
            if 0 < rating < 0.999 * fed_at.get(pipe.values.get("from"), 0):
                weak.append(pipe)
        if weak:
            yield InputWarning(
                f"{table.grid.name}: the column {quoted(name)} rates {labels_of(weak)} below the pressure "
                "that feeds them. To have that checked, give their end nodes a max_pressure. If not, give "
                f"{ignore_option(name)}",
                pipes=ids_of(weak),
            )


def _rating_columns(table: Table) -> list[int]:
    kept = (at for at in (*table.headings, *table.unread) if at not in table.dismissed)
    return [at for at in kept if _RATING.is_in(table.name_at(at))]
