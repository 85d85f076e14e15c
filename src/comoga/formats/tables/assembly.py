"""From tables, wherever they were stored, to a problem document."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from comoga.errors import Location
from comoga.formats.gis.joining import place_on_map
from comoga.formats.options import ReadOptions
from comoga.formats.outside_diameters import doubt_bores
from comoga.formats.source import IS_A_RESULT, Item, Source, listed
from comoga.formats.tables import columns
from comoga.formats.tables.columns import Layout
from comoga.formats.tables.grid import Grid, Table, find_table
from comoga.formats.tables.linking import (
    drop_totals,
    fold_case_nodes,
    match_references,
    refuse_unmodelled,
    take_bores,
)
from comoga.formats.tables.measures import DIMENSIONS, Converter, currency_in, problem_unit
from comoga.formats.tables.records import CellReader, DecimalMarks, Record, records_of
from comoga.formats.tables.settings import Setting, apply_settings, apply_units, find_settings, stated_mark
from comoga.formats.text import refusal
from comoga.network.problem import Units

_SECTIONS = ("catalogue", "nodes", "pipes", "load_cases")
_UNIT_KEYS = ("pressure", "flow", "length", "diameter")
_SAYS_BORE = re.compile(r"bore|internal|inner|inside|^id\b", re.IGNORECASE)


@dataclass
class Contents:
    """What a folder, workbook or GIS file holds."""

    name: str
    notes: list[str]
    grids: list[tuple[Layout, Grid]] = field(default_factory=list)
    stated: Item = field(default_factory=dict)
    """Parts of the document that were not in tables."""
    crs: str | None = None
    """The geometry's coordinate system, as the file declares it."""

    def grids_of(self, layout: Layout) -> list[Grid]:
        found = [grid for other, grid in self.grids if other is layout]
        if len(plain := [grid.name for grid in found if not grid.is_layer]) > 1:
            raise refusal(self.name, f"{plain[0]} and {plain[1]} are both the {layout.name}. Remove one")
        return found


def assemble(contents: Contents, options: ReadOptions) -> Source:
    if not contents.grids_of(columns.PIPES) and not contents.grids_of(columns.NODES):
        raise refusal(contents.name, 'has no "nodes" and no "pipes". Name its tables, sheets or layers so')
    document, settings, records = read_tables(contents)
    notes = contents.notes
    stated_tolerance = document.pop("tolerance", None)
    if contents.crs:
        document["crs"] = contents.crs
    refuse_unmodelled(records["nodes"], records["pipes"])
    place_on_map(
        records, document, stated_tolerance if options.tolerance is None else options.tolerance, notes
    )
    match_references(records, notes)
    fold_case_nodes(records["load_case_nodes"], records["load_cases"])
    for section in _SECTIONS:
        if records[section] or section not in document:
            document[section] = [record.values for record in records[section]]
    bores = take_bores(records["pipes"], _size_ids(document), notes)
    _check_demand(records)
    notes += _doubt_catalogue(records["catalogue"], document["units"])

    def place(path: Location) -> str | None:
        if len(path) > 1 and isinstance(path[1], int) and records.get(str(path[0])):
            return records[str(path[0])][path[1]].place(path[2] if len(path) > 2 else None)
        setting = settings.get(".".join(map(str, path)))
        return setting.place if setting else None

    return Source(contents.name, document, notes, place, bores, _may_be_outside(records["pipes"]))


def read_tables(contents: Contents) -> tuple[Item, dict[str, Setting], dict[str, list[Record]]]:
    """The document without its lists, the settings in it, and each table's records in its units."""
    layouts = [layout for layout in columns.PROBLEM_LAYOUTS if layout is not columns.SETTINGS]
    tables = [find_table(grid, layout) for layout in layouts for grid in contents.grids_of(layout)]
    for table in tables:
        if len(table.body) > (most := table.layout.most_rows) + 1:  # the last may be a total
            raise refusal(table.grid.name, f"has {len(table.body):,} rows, and the limit is {most:,}")
        contents.notes += table.notes()
    settings_grid = next(iter(contents.grids_of(columns.SETTINGS)), Grid("", []))
    settings = find_settings(settings_grid)
    numeric = [setting.cell for setting in settings.values() if setting.heading.column.kind in DIMENSIONS]
    marks = DecimalMarks(
        [(settings_grid, numeric), *((table.grid, table.numeric_cells()) for table in tables)],
        stated_mark(settings),
    )
    document = {**contents.stated, "units": dict(contents.stated.get("units", {}))}
    apply_units(settings, document)
    contents.notes += _adopt_header_units(tables, settings, document["units"])
    if "flow" not in document["units"]:
        contents.notes += (
            f"{table.grid.name}: the demands state no unit, so they are in {Units().flow}. "
            'For another, head the column like "demand (kW)"'
            for table in tables
            for head in table.headings.values()
            if head.column.key == "demand" and not head.unit and table.body
        )
    converter = Converter(document)
    apply_settings(settings, CellReader(settings_grid, marks, converter), document)
    records: dict[str, list[Record]] = {layout.name: [] for layout in layouts}
    known = _size_ids(document)
    for table in tables:
        found = records_of(table, CellReader(table.grid, marks, converter, known))
        _take_ids(table, found, contents.notes)
        records[table.layout.name] += found
        known.update(name for record in found if isinstance(name := record.values.get("id"), str))
    drop_totals(records, contents.notes)
    return document, settings, records


def _size_ids(document: Item) -> set[str]:
    entries = document.get("catalogue")
    return {str(e.get("id")) for e in entries if isinstance(e, dict)} if isinstance(entries, list) else set()


def _adopt_header_units(tables: Sequence[Table], settings: dict[str, Setting], units: Item) -> Iterator[str]:
    """Where the settings name no unit, the first header that names one does."""
    main_first = sorted(tables, key=lambda table: table.layout is not columns.PIPES)
    headings = [
        *(head for table in main_first for head in table.headings.values()),
        *(setting.heading for setting in settings.values()),
    ]
    for head in headings:
        if head.column.kind == "cost" and (currency := currency_in(head.unit)):
            units.setdefault("currency", currency)
    for dimension in (key for key in _UNIT_KEYS if key not in units):
        own = [head for head in headings if head.column.kind == dimension]
        # An elevation in feet says nothing of lengths that state no unit.
        leading = (head for head in own if head.unit and head.column.key != "elevation")
        if unit := next(filter(None, (problem_unit(dimension, head.unit) for head in leading)), None):
            units[dimension] = unit
            follower = {"length": "cost", "diameter": "roughness"}.get(dimension)
            bare = [h.column.key for h in headings if h.column.kind in (dimension, follower) and not h.unit]
            if bare and unit != Units.model_fields[dimension].default:
                yield f"the unit of {dimension} is {unit}, from a header, and so also for {', '.join(bare)}"


def _take_ids(table: Table, records: list[Record], notes: list[str]) -> None:
    """Nodes with a name but no id go by their name. Lines that share a name, as of a street, do not."""
    header = table.header("id")
    if table.layout is columns.PIPES and columns.squashed(header) in ("name", "label", "pipename"):
        names = [record.values["id"] for record in records if "id" in record.values]
        if len(set(names)) < len(names) and all("geometry" in record.values for record in records):
            notes.append(f"{table.grid.name}: lines share a {header}, so their ids are P1, P2 and so on")
            for record in records:
                record.values.pop("id", None)
    if table.layout is columns.NODES and table.position("id") is None:
        for values in (record.values for record in records if "name" in record.values):
            values["id"] = values.pop("name")


def _check_demand(records: dict[str, list[Record]]) -> None:
    """A network without load meets every limit, so a demand column that was missed must not pass."""
    tables = {id(record.table): record.table for record in records["nodes"]}.values()
    nodes = [table for table in tables if table.layout is columns.NODES]
    in_cases = any("demands" in case.values for case in records["load_cases"])
    if in_cases or any(table.position("demand") is not None for table in nodes):
        return
    for table in nodes:
        if {"margin", "load_case"} <= {name.partition(" (")[0] for name in table.ignored}:
            raise refusal(table.grid.name, IS_A_RESULT)
        if table.ignored:
            message = (
                f"has no column demand. Rename the column that holds the loads to demand, "
                "with its unit, as in demand (kW). "
                f"These were not recognised: {listed(table.ignored)}"
            )
            raise refusal(table.place(table.header_row), message)


def _may_be_outside(records: list[Record]) -> bool:
    tables = {id(record.table): record.table for record in records}.values()
    return any(name and not _SAYS_BORE.search(name) for name in (t.header("diameter") for t in tables))


def _doubt_catalogue(entries: list[Record], units: Item) -> Iterator[str]:
    """Sizes such as PE63 whose diameter is the number in their name."""
    if _may_be_outside(entries) and units.get("diameter", "mm") == "mm":
        stated = ((str(entry.values.get("id")), entry.values.get("diameter")) for entry in entries)
        same = [d for name, d in stated if isinstance(d, float) and f"{d:g}" in re.findall(r"\d+", name)]
        yield from doubt_bores(entries[0].table.grid.name, same)
