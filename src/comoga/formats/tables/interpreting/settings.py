"""The settings table: a key and a value in each row, or a row of keys above a row of values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, zip_longest
from typing import get_args

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.formats.catalogues.size_names import material_of, without_material
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, Item, Unreadable, listed, tidy
from comoga.formats.tables.cells import Cell, CellError, is_dash, text_of
from comoga.formats.tables.columns import SETTINGS
from comoga.formats.tables.grid import ROWS_SEARCHED, Grid, Row
from comoga.formats.tables.measures import DIMENSIONS, measure, problem_unit
from comoga.formats.tables.naming.layout import Heading
from comoga.formats.tables.naming.synonyms import FLUIDS
from comoga.formats.tables.naming.tiers import tier_in, without_tier
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.naming.words import squashed
from comoga.formats.tables.numbers import Mark, number_of
from comoga.formats.tables.records import CellReader, value_of
from comoga.formats.tables.unread.likeness import is_paperwork
from comoga.formats.text import refusal
from comoga.network.fluids import resolve_fluid
from comoga.network.problem import Fluid, FluidName, LawName

NO_SETTING = "which is not a setting"
_VALUE_HEADERS = ("value", "values", "wert", "valeur", "valor", "valore", "waarde")
_UNIT_HEADERS = ("unit", "units", "einheit", "unite", "unidad", "unita", "eenheid")
ROUGHNESS = "roughness"
FOR_COLUMNS = ("source_", ROUGHNESS)
"""How the keys start that are no part of the document."""
_OF_A_TIER = "min_pressure of "
_MARKS: dict[str, Mark] = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_NAMES = {
    "fluid.name": get_args(FluidName),
    "fluid.phase": ("gas", "liquid"),
    "flow_law.name": get_args(LawName),
}


@dataclass(frozen=True)
class Setting:
    heading: Heading
    cell: Cell
    place: str
    is_in_title: bool = False


def _bears_on_the_verdict(heading: Heading) -> bool:
    return heading.column.key.startswith(("limits.", "fluid.", "flow_law.", _OF_A_TIER, *FOR_COLUMNS))


def roughness_key(material: str | None) -> str:
    return f"{ROUGHNESS} of {material}"


def holds_settings(grid: Grid, *, is_titled: bool) -> bool:
    """Whether a table not named "settings" lists them. It may hold more only if its title suggests them."""
    try:
        entries = [
            (key, cell) for key, cell, *_ in islice(_entries(grid), 4 * ROWS_SEARCHED) if cell is not None
        ]
    except InputError:
        return False
    found = {own.column.key: (own, cell) for key, cell in entries if (own := _heading(key, UserNames()))}
    if any(key.startswith(("limits.min_pressure", _OF_A_TIER, "source_pressure")) for key in found):
        return is_titled or len(grid.rows) < ROWS_SEARCHED
    return is_titled and any(
        _bears_on_the_verdict(own) and _fits(own, cell, None) for own, cell in found.values()
    )


def find_settings(grid: Grid, names: UserNames, notes: list[str]) -> dict[str, Setting]:
    """By key, such as `limits.min_pressure`. In a table named settings, a misspelt key is an error."""
    settings: dict[str, Setting] = {}
    faults, ignored, unknown = [], [], 0
    is_ours = SETTINGS.is_named(grid.title)
    known = [column.key.rpartition(".")[2] for column in SETTINGS.columns] + ["fluid", "flow_law"]
    for key, cell, unit, place in _entries(grid):
        heading = _heading(key, names)
        may_be_other = heading and (not is_ours or heading.column.key.startswith(FOR_COLUMNS))
        if heading and may_be_other and (heading.column.key in settings or not _fits(heading, cell, unit)):
            advice = f"If it should count, correct it. If not, give {ignore_option(str(key))}"
            said = f"{place}: ignored {quoted(key)}, {NO_SETTING} with the value {quoted(cell)}"
            notes += [] if names.is_ignored(str(key)) else [InputWarning(f"{said}. {advice}")]
            continue
        if names.is_ignored(str(key)) or (heading is None and is_paperwork(str(key))):
            ignored.append(key)
        elif heading is None:
            hint, unknown = suggestion(str(key), known), unknown + 1
            if unknown > ROWS_SEARCHED or (hint and squashed(grid.title) == SETTINGS.name):
                faults.append(Fault(place, f"{quoted(key)} is not a setting.{hint}"))
            advice = f"If it should count, state it in the tables. If not, give {ignore_option(str(key))}"
            notes.append(InputWarning(f"{place}: ignored {quoted(key)}, {NO_SETTING}.{hint} {advice}"))
        elif heading.column.key in settings:
            faults.append(Fault(place, f"{heading.column.key} is set twice"))
        elif cell is not None and not (is_dash(cell) and heading.column.kind != "text"):
            has_unit = unit not in (None, "-") and heading.column.kind in DIMENSIONS
            heading = heading._replace(unit=str(unit)) if has_unit else heading
            settings[heading.column.key] = Setting(heading, cell, place)
        if len(faults) > ROWS_SEARCHED:
            break
    if faults:
        raise InputError(faults)
    if (
        not is_ours
        and "flow_law.name" not in settings
        and (other := settings.pop("flow_law.coefficient", None))
    ):
        notes.append(InputWarning(f"{other.place}: ignored a coefficient, since no flow law is named"))
    marked = grid.formatting.hidden_rows | grid.formatting.struck.keys()
    if unseen := [number for number, _ in grid.rows if number in marked]:
        message = "is hidden or struck through, and was read all the same. Show it, or delete it"
        notes.append(InputWarning(f"{grid.place(unseen[0])} {message}"))
    notes += [f"{grid.name}: ignored {listed(ignored)}"] if ignored else []
    return settings


def _fits(heading: Heading, cell: Cell, unit: Cell) -> bool:
    """On a planner's own sheet, `Phase` may be that of the scheme, and `Temperature` that outdoors."""
    key, kind = heading.column.key, heading.column.kind
    if cell is None or is_dash(cell):
        return True
    if key.startswith("units.") and key != "units.currency":
        return bool(measure(key.removeprefix("units."), str(cell)))
    if key in _NAMES:
        return _name_of(str(cell)) in _NAMES[key]
    if kind not in DIMENSIONS:
        return True
    try:
        number, own_unit = number_of(cell, ".")
    except CellError:
        return False
    spelt = own_unit or (heading.unit if unit in (None, "-") else str(unit))
    is_frost = key == "fluid.temperature" and number < 0
    return not is_frost and (not spelt or bool(measure(kind, spelt)))


def _heading(key: Cell, names: UserNames) -> Heading | None:
    """`Min pressure MP` and `Roughness of steel` are settings of their own."""
    tier, own = tier_in(str(key)), SETTINGS.heading(without_tier(str(key)))
    if tier and own and own.column.key == "limits.min_pressure":
        return own._replace(column=own.column._replace(key=_OF_A_TIER + tier))
    material, own = material_of(str(key)), SETTINGS.heading(without_material(str(key)))
    if material and own and own.column.key == ROUGHNESS:
        return own._replace(column=own.column._replace(key=roughness_key(material)))
    return names.heading(key, SETTINGS)


def tier_minima(settings: dict[str, Setting], reader: CellReader) -> dict[str, float]:
    minima = {}
    for key, setting in settings.items():
        if key.startswith(_OF_A_TIER):
            if isinstance(least := value_of(reader.parser(setting.heading), setting.cell), Unreadable):
                raise refusal(setting.place, least.reason)
            minima[key.removeprefix(_OF_A_TIER)] = least
    return minima


def remarks_among(grid: Grid, names: UserNames) -> Iterator[tuple[int, str]]:
    """Each row's number and text, where that stands alone, under a key such as `Note`, or after a value."""
    for number, cells in grid.rows:
        key, *rest = (cell for cell in cells if cell is not None)
        if len(rest) and not names.is_ignored(str(key)):
            texts = rest[1:] if _heading(key, names) else rest if is_paperwork(str(key)) else []
        else:
            texts = [] if rest or _heading(key, names) else [key]
        yield from ((number, text) for text in texts if isinstance(text, str) and not SETTINGS.heading(text))


def stated_mark(settings: dict[str, Setting]) -> Mark | None:
    if (setting := settings.get("decimal")) is None:
        return None
    if (mark := _MARKS.get(str(setting.cell).casefold())) is None:
        raise refusal(setting.place, f"decimal must be point or comma, not {quoted(setting.cell)}")
    return mark


def apply_units(settings: dict[str, Setting], document: Item) -> dict[str, str]:
    """Returns each unit as it was spelt."""
    spellings: dict[str, str] = {}
    for key, setting in settings.items():
        section, _, dimension = key.partition(".")
        if section == "units":
            spelt = value_of(text_of, setting.cell)
            is_unit = dimension != "currency" and isinstance(spelt, str)
            document["units"][dimension] = (is_unit and problem_unit(dimension, spelt)) or spelt
            spellings |= {dimension: spelt} if is_unit else {}
    return spellings


def apply_settings(settings: dict[str, Setting], reader: CellReader, document: Item) -> None:
    """All but the units. The fluid comes before the limits, since a head of liquid depends on it."""
    for column in SETTINGS.columns:
        section, _, key = column.key.rpartition(".")
        is_ours = section != "units" and not column.key.startswith(("decimal", *FOR_COLUMNS))
        if (setting := settings.get(column.key)) and is_ours:
            value = value_of(reader.parser(setting.heading), setting.cell)
            if column.key in _NAMES and isinstance(value, str):
                value = _name_of(value)
            (document.setdefault(section, {}) if section else document)[key] = value
            if key == "relative_density":
                _take_relative_density(document["fluid"])


def _name_of(text: str) -> str:
    """A fluid, phase or flow law as the problem format spells it."""
    fluids = (name for name, words in FLUIDS.items() if words.is_whole(text))
    return next(fluids, "-".join(text.casefold().replace("_", " ").split()))


def _take_relative_density(fluid: Item) -> None:
    """A gas is compared with air at the base temperature, and a liquid with water."""
    relative = fluid.pop("relative_density")
    if "density" in fluid:
        return
    try:
        named = resolve_fluid(
            Fluid(**{key: fluid[key] for key in ("name", "phase", "base_temperature") if key in fluid})
        )
    except ValueError:
        return  # validation reports the bad setting itself
    reference = named.density_kg_m3 / (named.relative_density if named.is_gas else 1.0)
    fluid["density"] = relative if isinstance(relative, Unreadable) else tidy(relative * reference)


def _entries(grid: Grid) -> Iterator[tuple[Cell, Cell, Cell, str]]:
    """Each key, value, unit and place."""
    rows = grid.rows
    for index, (_, cells) in enumerate(rows[:ROWS_SEARCHED]):
        words = [squashed(str(cell or "")) for cell in cells]
        value_at = next((at for at, word in enumerate(words) if word in _VALUE_HEADERS), None)
        if value_at is not None and len(cells) > 1:
            unit_at = next((at for at, word in enumerate(words) if word in _UNIT_HEADERS), None)
            others = (at for at in range(len(cells)) if at != value_at)
            key_at = max(others, key=partial(_keys_in, rows[index + 1 :][:ROWS_SEARCHED]))
            return _down(grid, rows[index + 1 :], key_at, value_at, unit_at, len(cells))
        if sum(map(bool, map(SETTINGS.heading, cells))) > 1 and index + 2 == len(rows) and _is_across(cells):
            number, values = rows[-1]
            pairs = enumerate(zip_longest(cells, values))
            return ((k, v, None, grid.place(number, at)) for at, (k, v) in pairs if (k, v) != (None, None))
    first = min((_indent(cells) for _, cells in rows), default=0)
    return _down(grid, rows, first, first + 1, first + 2, first + 3)


def _keys_in(rows: list[Row], column: int) -> int:
    return sum(SETTINGS.heading(cells[column]) is not None for _, cells in rows if column < len(cells))


def _is_across(cells: Sequence[Cell]) -> bool:
    """`fluid, gas` is a key and its value, though each could be a key."""
    return len(cells) > 2 or squashed(str(cells[-1])) != "gas"


def _indent(cells: Sequence[Cell]) -> int:
    return next(at for at, cell in enumerate(cells) if cell is not None)


def _down(
    grid: Grid, rows: list[Row], key_at: int, value_at: int, unit_at: int | None, width: int
) -> Iterator[tuple[Cell, Cell, Cell, str]]:
    for number, cells in rows:
        key, value, unit = (
            cells[at] if at is not None and at < len(cells) else None for at in (key_at, value_at, unit_at)
        )
        if grid.delimiter and len(cells) > width:
            raise refusal(
                grid.place(number, width), "has more cells than the header. Put quotes round the value"
            )
        if value is not None or SETTINGS.heading(key):  # any other lone cell is a title
            yield key or "", value, unit, grid.place(number, value_at)
