"""From tables, wherever they were stored, to a problem document."""

from collections.abc import Iterator
from typing import Any

from comoga.errors import Location
from comoga.formats.gis.joining import place_on_map
from comoga.formats.given_minimum import given_minimum
from comoga.formats.options import ReadOptions, column_option
from comoga.formats.source import IS_A_RESULT, Item, Source, listed
from comoga.formats.tables import columns
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.finding.classifying import Tables, classify
from comoga.formats.tables.interpreting import bores, devices, loads, references, service
from comoga.formats.tables.interpreting.joined_tiers import undrawn_tier_warnings
from comoga.formats.tables.interpreting.minima import (
    apply_tier_limits,
    doubt_given_minimum,
    settle_general_minimum,
)
from comoga.formats.tables.interpreting.node_roles import settle_sources
from comoga.formats.tables.interpreting.rows import TIER_MINIMA, read_rows, size_ids
from comoga.formats.tables.naming.layout import unit_in
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.numbers import number_or_zero
from comoga.formats.tables.records import Records, by_table
from comoga.formats.tables.unread.connections import connection_warnings
from comoga.formats.tables.unread.likeness import column_like
from comoga.formats.tables.unread.ratings import rating_warnings
from comoga.formats.text import refusal
from comoga.network.units import METRES

_SECTIONS = ("catalogue", "nodes", "load_cases", *references.LINKS)
_ONLY_FOR_THE_MAP = ("geometry", "straight", "elevation", "x", "y")


def assemble(contents: Contents, options: ReadOptions, names: UserNames) -> Source:
    notes = contents.notes
    tables = classify(contents, names)
    _refuse_if_no_network(contents, tables)
    document, settings, records = read_rows(tables, contents, names)
    if contents.crs:
        document["crs"] = contents.crs
    is_sizing = options.catalogue is not None
    notes += _interpret_rows(records, document, is_sizing)
    _place_on_map(records, document, options, notes)
    notes += _link_rows(records)
    _check_demand(records, tables)
    notes += apply_tier_limits(records, document, document.pop(TIER_MINIMA))
    given = given_minimum(options.min_pressure, document)
    notes += settle_general_minimum(records, document, given)
    notes += doubt_given_minimum(settings.get("limits.min_pressure"), document, given)
    notes += devices.fold_inlet_limits(records)
    if records["diversity"] or document.get("diversity"):
        for table, rows in by_table(records["nodes"] + records["loads"]):
            notes += loads.diversity_warnings(table, rows)
    notes += (*rating_warnings(records, document), *connection_warnings(records))
    pipes = enumerate(pipe.values for pipe in records["pipes"])
    pipe_bores = {index: values.pop("bore") for index, values in pipes if "bore" in values}
    _fill(document, records)

    def place(path: Location) -> str | None:
        if len(path) > 1 and isinstance(path[1], int) and records.get(str(path[0])):
            return records[str(path[0])][path[1]].place(path[2] if len(path) > 2 else None)
        setting = settings.get(".".join(map(str, path[:2])))
        return setting.place if setting else None

    return Source(contents.name, document, notes, place, pipe_bores, is_tabular=True)


def _interpret_rows(records: Records, document: Item, is_sizing: bool) -> Iterator[str]:
    """What each row means by itself."""
    references.draw_points(records)
    yield from service.read_states(records)
    yield from devices.separate_devices(records)
    yield from devices.separate_feeding_stations(records)
    yield from bores.complete_catalogue(records["catalogue"], unit_mm(document))
    yield from references.match_references(records, ["pipes"])
    yield from bores.take_pipe_bores(
        records["pipes"], size_ids(document, records), unit_mm(document), is_sizing=is_sizing
    )
    yield from settle_sources(records["nodes"])
    yield from devices.settle_equipment_at_nodes(records["nodes"])
    yield from references.match_references(records, ["valves", "load_cases"])
    yield from devices.fold_valves(records)
    yield from service.leave_out_idle(records, is_sizing=is_sizing)
    if not any(table.has("geometry") for table, _ in by_table(records["pipes"])):
        yield from undrawn_tier_warnings(records["pipes"])


def _place_on_map(records: Records, document: Item, options: ReadOptions, notes: list[str]) -> None:
    tolerance, attach = document.pop("tolerance", None), document.pop("attach", None)
    tolerance = tolerance if options.tolerance is None else options.tolerance
    place_on_map(records, document, tolerance, notes, attach if options.attach is None else options.attach)
    for device in (device for layout in columns.DEVICE_LAYOUTS for device in records[layout.name]):
        device.values = {key: value for key, value in device.values.items() if key not in _ONLY_FOR_THE_MAP}


def _link_rows(records: Records) -> Iterator[str]:
    """What the rows mean together."""
    yield from references.match_references(records, references.LINKS[1:])
    yield from references.name_links(records)
    yield from references.add_junctions(records)
    yield from service.capped_joints(records)
    yield from references.match_references(records, ["loads", "sources", "load_case_nodes"])
    yield from loads.fold_sources(records)
    yield from loads.fold_loads(records)
    references.fold_case_nodes(records["load_case_nodes"], records["load_cases"])
    devices.fold_models(records)
    devices.widen_valves(records)


def unit_mm(document: Item) -> float:
    unit: Any = str(document["units"].get("diameter", "mm"))
    return round(1000 * METRES.get(unit, 0.001), 9)


def _fill(document: Item, records: Records) -> None:
    for section in _SECTIONS:
        if records[section] or section not in document:
            document[section] = [record.values for record in records[section]]
    if points := [record.values for record in records["diversity"]]:
        document["diversity"] = [[point.get("customers"), point.get("factor")] for point in points]
    if said := [record.values for record in records["reading"] if "text" in record.values]:
        warnings = [row for row in said if row.pop("kind", None) != "note"]
        kept = set(map(id, warnings))
        document["reading"] = {
            "notes": [row["text"] for row in said if id(row) not in kept],
            "warnings": warnings,
        }


def _refuse_if_no_network(contents: Contents, tables: Tables) -> None:
    if not tables.of(columns.PIPES) and not tables.of(columns.NODES):
        advice = f"Name its tables, sheets or layers so, or give {column_option('Their name', 'pipes')}"
        raise refusal(contents.name, f'has no "nodes" and no "pipes". {advice}')
    for table in tables.of(columns.NODES):
        if {"margin", "load_case"} <= {table.name_at(index).partition(" (")[0] for index in table.unread}:
            raise refusal(table.grid.name, IS_A_RESULT)


def _check_demand(records: Records, tables: Tables) -> None:
    """A network without load meets every limit, so a demand column that was missed must not pass."""
    in_cases = any("demands" in case.values for case in records["load_cases"])
    if in_cases or any(table.has("demand") for table in tables.others):
        return
    unread = [
        (
            column_like(name, columns.NODES) != "demand",
            not table.holds_numbers(index),
            -sum(number_or_zero(cells, index) for _, cells in table.body) if unit_in(name, "flow") else 0,
            name,
            table,
        )
        for table in tables.of(columns.NODES)
        for index in table.unread
        if index not in table.dismissed
        for name in [table.name_at(index)]
    ]
    if unread:
        *_, name, table = min(unread, key=lambda column: column[:3])
        names = [other for *_, other, own in unread if own is table]
        unit = "" if unit_in(name, "flow") else " (UNIT)" if "(" in name or "[" in name else " (kW)"
        option = column_option(name, f"demand{unit}")
        message = (
            f"has no column demand. If one of {listed(names)} holds the loads, say which, as in {option}"
        )
        raise refusal(table.place(table.header_row), message)
