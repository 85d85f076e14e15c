"""The settings of a problem, and the rows of all its other tables as records in its units."""

from collections.abc import Iterator, Sequence

from comoga.formats.options import column_option
from comoga.formats.source import Item
from comoga.formats.tables import columns
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.finding.classifying import Tables
from comoga.formats.tables.interpreting.accounting import column_doubts, column_notes
from comoga.formats.tables.interpreting.design_basis import apply_design_basis
from comoga.formats.tables.interpreting.footers import drop_footers
from comoga.formats.tables.interpreting.formatting import formatting_warnings, merged_ids
from comoga.formats.tables.interpreting.references import take_ids
from comoga.formats.tables.interpreting.row_doubts import load_warnings, row_warnings, unknown_demands
from comoga.formats.tables.interpreting.settings import (
    Setting,
    apply_settings,
    apply_units,
    find_settings,
    remarks_among,
    stated_mark,
    tier_minima,
)
from comoga.formats.tables.interpreting.title_settings import overruled_titles, take_title_settings
from comoga.formats.tables.measures import (
    DIMENSIONS,
    Converter,
    currency_in,
    is_absolute,
    problem_unit,
    reference_celsius,
)
from comoga.formats.tables.naming.headers import check_shape
from comoga.formats.tables.naming.layout import Heading
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.records import CellReader, DecimalMarks, Record, Records, ids_of, records_of
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.colours import COLOURS, colour_warnings
from comoga.formats.tables.unread.free_text import comment_notes, remark_warnings
from comoga.formats.tables.unread.registers import Registers
from comoga.formats.tables.unread.surroundings import Surroundings
from comoga.formats.text import refusal
from comoga.network.problem import Units

TIER_MINIMA = "tier_minima"
"""The document's key for them, until the tiers are known."""
_UNIT_KEYS = ("pressure", "flow", "length", "diameter")


def read_rows(
    tables: Tables, contents: Contents, names: UserNames
) -> tuple[Item, dict[str, Setting], Records]:
    """The document without its lists, the settings in it, and each table's records."""
    notes = contents.notes
    totals, remarks = drop_footers(tables.others)
    has_heights = any(table.has("elevation") for table in tables.of(columns.NODES))
    doubts: dict[Table, dict[int, str | None]] = {}
    for table in tables.others:
        if len(table.body) > (most := table.layout.most_rows):
            raise refusal(table.grid.name, f"has {len(table.body):,} rows, and the limit is {most:,}")
        check_shape(table)
        doubts[table] = column_doubts(table, has_heights=has_heights)
        notes += column_notes(table, doubts[table])
    settings = find_settings(tables.settings, names, notes)
    titled, remarks = take_title_settings(remarks)
    for setting in titled:
        settings.setdefault(setting.heading.column.key, setting)
    document = {**contents.stated, "units": dict(contents.stated.get("units", {}))}
    converter = Converter(document, _settle_units(tables.others, settings, document, notes))
    numeric = [setting.cell for setting in settings.values() if setting.heading.column.kind in DIMENSIONS]
    marks = DecimalMarks(
        [
            (tables.settings, numeric),
            *((table.grid, table.numeric_cells()) for table in tables.others),
        ],
        stated_mark(settings),
    )
    apply_settings(settings, reader := CellReader(tables.settings, marks, converter), document)
    document[TIER_MINIMA] = tier_minima(settings, reader)
    notes += (*totals, *overruled_titles(titled, settings, reader))
    is_natural_gas = _is_natural_gas(document)
    records: Records = {layout.name: [] for layout in columns.ALL_LAYOUTS}
    known, by_table = size_ids(document, records), list[tuple[Table, list[Record]]]()
    for table in tables.others:
        found = records_of(table, CellReader(table.grid, marks, converter, known), notes)
        notes += [
            *remark_warnings(table, found, doubts[table], is_natural_gas=is_natural_gas),
            *formatting_warnings(table, found),
            *load_warnings(table, found),
            *merged_ids(table),
            *row_warnings(table, found),
            *unknown_demands(table, found),
        ]
        notes += marks.doubts(table)
        records[table.layout.name] += found
        known.update(ids_of(found))
        by_table.append((table, found))
    notes += () if names.is_ignored(COLOURS) else colour_warnings(by_table, tables.ignored)
    for grid in (tables.settings, *(table.grid for table in tables.others)):
        notes += comment_notes(grid)
    registers = Registers(records)
    notes += registers.idle_list_warnings(tables.idle)
    surroundings = Surroundings(document, records, tables.others, registers, is_natural_gas=is_natural_gas)
    notes += [*surroundings.remark_notes(remarks), *surroundings.doubts_in_ignored(tables.ignored)]
    notes += surroundings.doubts_among_settings(tables.settings, remarks_among(tables.settings, names))
    notes += take_ids(records)
    notes += apply_design_basis(settings, reader, records)
    return document, settings, records


def _is_natural_gas(document: Item) -> bool:
    """By default or by name, and with no properties of its own."""
    fluid = document.get("fluid", {})
    own = ("density", "calorific_value", "hydrogen_fraction")
    is_gas = isinstance(fluid, dict) and fluid.get("name", "natural-gas") == "natural-gas"
    return is_gas and fluid.get("phase") != "liquid" and fluid.keys().isdisjoint(own)


def size_ids(document: Item, records: Records) -> set[str]:
    entries = document.get("catalogue")
    stated = [entry for entry in entries if isinstance(entry, dict)] if isinstance(entries, list) else []
    return {*(str(entry.get("id")) for entry in stated), *ids_of(records["catalogue"])}


def _settle_units(
    tables: Sequence[Table], settings: dict[str, Setting], document: Item, notes: list[str]
) -> dict[str, str]:
    """Fills in the document's units. Returns those of bare numbers where they differ, such as Nm3/h."""
    stated = apply_units(settings, document)
    bare = {
        dimension: spelt
        for dimension, spelt in stated.items()
        if (is_absolute(spelt) if dimension == "pressure" else reference_celsius(spelt) == 0)
    }
    notes += _adopt_header_units(tables, settings, document["units"], bare)
    if "flow" not in document["units"]:
        notes += (
            f"{table.grid.name}: the demands state no unit, so they are in {Units().flow}. "
            f"For another, give {column_option(table.name_at(index), 'demand (kW)')}"
            for table in tables
            for index, head in table.headings.items()
            if head.column.key == "demand" and not head.unit and table.body
        )
    return bare


def _adopt_header_units(
    tables: Sequence[Table], settings: dict[str, Setting], units: Item, bare: dict[str, str]
) -> Iterator[str]:
    """Where the settings name no unit, the first header that names one does."""
    main_first = sorted(tables, key=lambda table: table.layout is not columns.PIPES)
    basic = [h for t in main_first if t.layout in columns.BASIC_LAYOUTS for h in _leading_headings(t)]
    has_pressures = any(head.column.kind == "pressure" for head in basic)
    basic += (
        own.heading
        for own in settings.values()
        if not own.is_in_title or (own.heading.column.kind == "pressure" and not has_pressures)
    )
    further = [h for t in main_first if t.layout not in columns.BASIC_LAYOUTS for h in _leading_headings(t)]
    for head in (*basic, *further):
        if head.column.kind in ("cost", "price") and (currency := currency_in(head.unit)):
            units.setdefault("currency", currency)
    for dimension in (key for key in _UNIT_KEYS if key not in units):
        if leader := _leading(dimension, basic, further):
            unit = units[dimension] = problem_unit(dimension, leader.unit)
            if dimension == "flow" and reference_celsius(leader.unit) == 0:
                bare[dimension] = leader.unit
            follower = {"length": "cost", "diameter": "roughness"}.get(dimension)
            keys = [
                h.column.key
                for h in (*basic, *further)
                if h.column.kind in (dimension, follower) and not h.unit
            ]
            if keys and unit != Units.model_fields[dimension].default:
                yield f"the unit of {dimension} is {unit}, from a header, and so also for {', '.join(keys)}"


def _leading_headings(table: Table) -> list[Heading]:
    """A load that is added to a column without a unit must not change what that column's numbers mean."""
    headings = list(table.headings.values())
    has_bare = any(head.column.key == "demand" and not head.unit for head in headings)
    return [head for head in headings if not (has_bare and head.column.key == "demand" and head.unit)]


def _leading(dimension: str, basic: list[Heading], further: list[Heading]) -> Heading | None:
    """An elevation, a guessed column or a further table says nothing of a main column without a unit."""
    own = [head for head in basic if head.column.kind == dimension and head.column.key != "elevation"]
    main = [head for head in own if not head.is_guess and not head.column.is_lenient]
    others = [
        head for head in (*own, *further) if head.column.kind == dimension and not head.column.is_lenient
    ]
    candidates = main if any(not head.unit for head in main) else [*main, *others]
    return next(
        (h for h in candidates if h.column.key != "elevation" and h.unit and problem_unit(dimension, h.unit)),
        None,
    )
