"""Which table each sheet, file and layer is, with a note or a warning for each that is not read."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from comoga.errors import InputError
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import InputWarning, LeftOut, Taken
from comoga.formats.tables import columns
from comoga.formats.tables.contents import Contents
from comoga.formats.tables.finding.blocks import blocks_of
from comoga.formats.tables.finding.joins import take_references
from comoga.formats.tables.finding.recognising import (
    recognise_columns,
    take_source_pressures,
    take_valve_positions,
)
from comoga.formats.tables.finding.repeats import ditto_marks, fill_repeats
from comoga.formats.tables.finding.schedules import add_the_other_half
from comoga.formats.tables.grid import Grid
from comoga.formats.tables.interpreting.devices import NO_TANKS
from comoga.formats.tables.interpreting.loads import add_up_customer_classes, find_unit_demand
from comoga.formats.tables.interpreting.settings import holds_settings
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.headers import find_table
from comoga.formats.tables.naming.layout import Layout
from comoga.formats.tables.naming.states import State
from comoga.formats.tables.naming.titles import equipment_named, layout_titled, names_a_part, state_titled
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.harmless import LETTERING, RESULTS, SLEEVES
from comoga.formats.tables.unread.likeness import names_a_load, names_results_or_notes, table_like
from comoga.formats.text import refusal

_EQUIPMENT_LAYOUTS = {
    "regulator": columns.REGULATORS,
    "compressor": columns.COMPRESSORS,
    "pump": columns.PUMPS,
    "valve": columns.VALVES,
    "check valve": columns.VALVES,
}
# The columns that show what a table is, whatever it is called.
_TELLING_COLUMNS = (
    (columns.PIPES, [("from", "to", "length")]),
    (columns.REGULATORS, [("from", "to", "outlet_pressure")]),
    (columns.NODES, [("id", "pressure"), ("name", "pressure", "demand")]),
    (columns.LOADS, [("node", "demand")]),
    (columns.CATALOGUE, [("diameter", "cost"), ("outside_diameter", "cost")]),
)
# What the rows of a table are if they give coordinates, and name no node.
_AS_POINTS = {"regulators": columns.REGULATORS, "loads": columns.NODES, "sources": columns.NODES}
_OF_THE_NETWORK = ("demand", "pressure", "length", "diameter", "status")
_REFERRING = (columns.LOADS, columns.SOURCES, columns.VALVES)


@dataclass
class Tables:
    settings: Grid = field(default_factory=lambda: Grid("", []))
    others: list[Table] = field(default_factory=list)
    ignored: list[Grid] = field(default_factory=list)
    """Those that were passed over without a warning, and not at the user's word."""
    idle: list[Grid] = field(default_factory=list)
    """Those that were left out, since their titles say that all their rows are out of service."""

    def of(self, layout: Layout) -> list[Table]:
        return [table for table in self.others if table.layout is layout]


def classify(contents: Contents, names: UserNames) -> Tables:
    return _Classifier(contents, names).tables()


class _Classifier:
    """Tables with comoga's own names come first, then those whose title suggests one, and then the rest."""

    def __init__(self, contents: Contents, names: UserNames) -> None:
        self._contents, self._names, self._notes = contents, names, contents.notes
        self._found = Tables()
        self._ditto_marks = ditto_marks(grid for _, grid in contents.grids)
        self._named: dict[str, Grid] = {}

    def tables(self) -> Tables:
        unsure = [grid for layout, grid in self._contents.grids if not self._take_if_sure(layout, grid)]
        unsure = [block for grid in unsure for block in self._blocks(grid)]
        unsure.sort(key=_turn)
        for own in unsure:
            self._guess(own)
        self._find_sources()
        self._notes += add_the_other_half(self._found.others, self._names)
        only_pipes = (grid for grid in unsure if layout_titled(grid.title) is columns.PIPES and grid.rows[1:])
        if (
            not self._found.of(columns.PIPES)
            and (grid := next(only_pipes, None))
            and grid not in self._found.idle
        ):
            self._take(columns.PIPES, grid)  # so that what it lacks is named
        order = {layout.name: index for index, layout in enumerate(columns.ALL_LAYOUTS)}
        self._found.others.sort(key=lambda table: order[table.layout.name])
        return self._found

    def _lacks_sources(self) -> bool:
        """On a map, a regulator may yet turn out to be one."""
        is_drawn = any(table.grid.is_layer for table in self._found.of(columns.REGULATORS))
        return not is_drawn and not any(table.has("pressure") for table in self._found.others)

    def _find_sources(self) -> None:
        tables, has_nodes = self._found.others, bool(self._found.of(columns.NODES))
        for at, table in enumerate(tables if self._lacks_sources() else ()):
            is_of_loads = table.layout is columns.LOADS and not has_nodes
            for nodes in self._tried(columns.NODES, table.grid) if is_of_loads else [table]:
                if nodes.layout is columns.NODES and take_source_pressures(nodes):
                    tables[at] = nodes
                    return

    def _blocks(self, grid: Grid) -> list[Grid]:
        """The tables on a sheet that holds several, or else the sheet."""
        blocks = [] if grid.is_layer or not grid.rows else blocks_of(grid)
        told = (
            [table for block in blocks if (table := next(self._by_columns(block), None))]
            if blocks[1:]
            else []
        )
        is_side_by_side = len(told) > 1 and _continues(told[1], told[0])
        if len({table.layout.name for table in told}) < 2 and not is_side_by_side:
            return [grid]
        return [block for block in blocks if not self._take_if_sure(None, block)]

    def _take_if_sure(self, given: Layout | None, grid: Grid) -> bool:
        if grid.title and self._names.is_ignored(grid.title):
            self._pass_over(grid, f"ignored {grid.name}, as asked")
            return True
        chosen = self._names.layout(grid.title) if grid.title else None
        if not chosen and _is_lettering(grid):
            self._pass_over(grid, f"ignored {grid.name}, as the map's lettering")
            return True
        if not chosen and SLEEVES.is_whole(grid.title):
            self._pass_over(grid, f"ignored {grid.name}, as sleeves carry no flow")
            return True
        if chosen in (columns.LOADS, columns.SOURCES) and given is None and _is_drawn(grid):
            given = columns.NODES
        if given in (columns.PIPES, columns.NODES) and given and grid.is_layer:
            self._take_layer(given, chosen, grid)
        elif layout := chosen or given or columns.layout_named(grid.title):
            if not chosen and (first := self._named.setdefault(layout.name, grid)) is not grid:
                advice = f"Remove one, or give {ignore_option(grid.title)}"
                raise refusal(
                    self._contents.name, f"{first.name} and {grid.name} are both the {layout.name}. {advice}"
                )
            self._take(layout, grid)
        else:
            return False
        return True

    def _take_layer(self, drawn: Layout, chosen: Layout | None, grid: Grid) -> None:
        kind = equipment_named(grid.title)
        device = chosen or _EQUIPMENT_LAYOUTS.get(kind or "")
        if device in columns.DEVICE_LAYOUTS and device:
            table = self._table(device, grid)
            if (
                drawn is columns.PIPES
                or table.has("from", "to")
                or self._table(drawn, grid).position("demand") in (None, table.position("capacity"))
            ):
                self._add(table)
                return
        table = self._table(drawn, grid)
        table.equipment = None if chosen else kind
        is_of_meters = not chosen and drawn is columns.NODES and _shares_nodes(table)
        self._add(self._table(columns.LOADS, grid) if is_of_meters else table)

    def _take(self, layout: Layout, grid: Grid) -> None:
        if layout is columns.SETTINGS:
            self._found.settings = grid
            self._notes.append(Taken(grid.name, "", layout.name))
        else:
            self._add(self._table(layout, grid))

    def _table(self, layout: Layout, grid: Grid) -> Table:
        table = find_table(grid, layout, self._names)
        fill_repeats(table, self._ditto_marks)
        find_unit_demand(table)
        add_up_customer_classes(table)
        recognise_columns(table)
        if layout in _REFERRING:
            take_references(table, self._found.others)
        return table

    def _add(self, table: Table) -> None:
        title = table.grid.title
        table.is_chosen = self._names.layout(title) is not None
        table.state = State.UNKNOWN if table.is_chosen else state_titled(title)
        if table.is_of_valves:
            take_valve_positions(table)
        self._found.others.append(table)

    def _guess(self, grid: Grid) -> None:
        kind = equipment_named(grid.title)
        titled = layout_titled(grid.title) or _EQUIPMENT_LAYOUTS.get(kind or "")
        if grid.rows and tuple(grid.rows[0][1]) == columns.GUIDE_HEADER:
            self._pass_over(grid, f"ignored {grid.name}")
        elif len(grid.rows) < 2 and titled is not columns.SETTINGS:
            self._notes += [Taken(grid.name, "", "empty")] if titled else [f"ignored {grid.name}"]
            self._found.ignored += [] if titled else [grid]
        elif state_titled(grid.title) is State.ABANDONED:
            self._pass_over(grid, LeftOut(f"left out {grid.name}, whose name says that it is out of service"))
            self._found.idle.append(grid)
        elif kind == "tank":
            raise refusal(grid.name, f"{NO_TANKS}. Then give {ignore_option(grid.title)}")
        elif (
            titled in (columns.SETTINGS, None)
            and not self._found.settings.rows
            and not RESULTS.is_in(grid.title)
            and holds_settings(grid, is_titled=bool(titled))
            and not any(table.layout is columns.PIPES for table in self._by_columns(grid))
        ):
            self._take(columns.SETTINGS, grid)
        elif table := next(filter(self._fits, self._candidates(grid, titled)), None):
            table.equipment = kind if table.layout is columns.VALVES else None
            self._add(table)
            if titled is None:
                self._notes.append(f"took {grid.name} to be the {table.layout.name}, by its columns")
        elif titled and kind and titled in columns.DEVICE_LAYOUTS:
            self._take(titled, grid)  # so that what it lacks is named
        else:
            self._leave(grid, titled)

    def _candidates(self, grid: Grid, titled: Layout | None) -> Iterator[Table]:
        if titled is None:
            yield from self._by_columns(grid)
            if self._lacks_sources() and not RESULTS.is_in(grid.title):
                yield from (one for one in self._tried(columns.SOURCES, grid) if not _guesses_its_node(one))
            return
        if titled is columns.LOADS and not self._found.of(columns.NODES):
            yield from (table for table in self._tried(columns.NODES, grid) if table.has("id", "pressure"))
        own = [] if titled is columns.SETTINGS else self._tried(titled, grid)
        yield from (table for table in own if not _guesses_its_node(table))
        if titled.name in _AS_POINTS and any(
            table.has("geometry") for table in self._found.of(columns.PIPES)
        ):
            for table in self._tried(_AS_POINTS[titled.name], grid):
                table.holds_points = table.has("x", "y") or table.has("geometry")
                if table.holds_points and any(map(table.has, ("demand", "pressure", "outlet_pressure"))):
                    yield table
        yield from own
        if titled is columns.REGULATORS:
            yield from self._tried(columns.SOURCES, grid)

    def _by_columns(self, grid: Grid) -> Iterator[Table]:
        for layout, ways in _TELLING_COLUMNS:
            yield from (one for one in self._tried(layout, grid) if any(one.has(*keys) for keys in ways))

    def _tried(self, layout: Layout, grid: Grid) -> list[Table]:
        try:
            return [self._table(layout, grid)]
        except InputError:
            return []

    def _fits(self, table: Table) -> bool:
        """A guess must have its columns, and be no second copy of a table."""
        title, rivals = table.grid.title, self._found.of(table.layout)
        if table.missing():
            return False
        if any(_continues(table, rival) for rival in rivals):
            return True
        names_sizes = table.has("id", "diameter") or table.has("id", "outside_diameter")
        if table.layout is columns.CATALOGUE and not (table.has("cost") or names_sizes):
            return False
        if table.layout is columns.LOADS and layout_titled(title) is None:
            return not rivals and not any(other.has("demand") for other in self._found.of(columns.NODES))
        if table.layout is columns.LOAD_CASES and len(table.headings) < 2:
            return False
        are_parts = names_a_part(title) and all(names_a_part(rival.grid.title) for rival in rivals)
        return (
            not rivals or are_parts or table.holds_points or table.layout in (columns.VALVES, columns.SOURCES)
        )

    def _leave(self, grid: Grid, titled: Layout | None) -> None:
        by_columns = next(self._by_columns(grid), None)
        like = titled.name if titled else table_like(grid.title)
        if (
            like is None
            and _is_drawn(grid)
            and any(t.has("diameter") or t.has("size") for t in self._tried(columns.PIPES, grid))
        ):
            like = columns.PIPES.name
        if by_columns and not (by_columns.has("pressure") and names_results_or_notes(grid.title)):
            like = like or by_columns.layout.name
        if like is None and any(map(_holds_demands, self._tried(columns.LOADS, grid))):
            like = columns.LOADS.name
        if like is None:
            self._found.ignored.append(grid)
            self._pass_over(grid, f"ignored {grid.name}")
            return
        like = columns.NODES.name if like == columns.LOADS.name and _is_drawn(grid) else like
        use, ignore = column_option(grid.title, like), ignore_option(grid.title)
        advice = f"If it should count, give {use}. If not, give {ignore}"
        self._pass_over(grid, InputWarning(f"ignored {grid.name}, which looks like {like}. {advice}"))

    def _pass_over(self, grid: Grid, note: str) -> None:
        self._notes += [note, Taken(grid.name, "", "ignored")]


def _continues(table: Table, first: Table) -> bool:
    """Whether it stands beside the first under the same header, as a long list is laid out for printing."""
    own, other = ([one.name_at(at) for at in sorted(one.headings)] for one in (table, first))
    return (table.grid.name, table.header_row, own) == (first.grid.name, first.header_row, other)


def _turn(grid: Grid) -> tuple[bool, ...]:
    """Tables that name nodes or pipes wait for them."""
    titled = layout_titled(grid.title)
    return titled is None, titled in _REFERRING, grid.formatting.is_hidden


def _holds_demands(table: Table) -> bool:
    named = [at for at in table.unread if table.grid.is_layer and names_a_load(table.name_at(at))]
    return any(
        at is not None and table.cells_at(at) and table.holds_numbers(at)
        for at in (table.position("demand"), *named)
    )


def _shares_nodes(points: Table) -> bool:
    """Whether they are meters that each name the node that they draw from, which is then no id of theirs."""
    at = points.position("id")
    if at is None or "node" not in terms_of(points.name_at(at)) or points.has("pressure"):
        return False
    is_shared = points.has("demand") and points.repeats_early_at(at)
    return is_shared and len({str(cells) for _, cells in points.body}) == len(points.body)


def _is_lettering(grid: Grid) -> bool:
    """`meters_labelled` is not, if it has their loads."""
    if not grid.is_layer or not LETTERING.is_in(grid.title):
        return False
    headings = (
        one.heading(name)
        for _, names in grid.rows[:1]
        for name in names
        for one in (columns.NODES, columns.PIPES)
    )
    return not any(heading and heading.column.key in _OF_THE_NETWORK for heading in headings)


def _is_drawn(grid: Grid) -> bool:
    return grid.is_layer and any("geometry" in cells for _, cells in grid.rows[:1])


def _guesses_its_node(table: Table) -> bool:
    """A column "id" in a table of loads may name a node, or the customer."""
    at = table.position("node")
    return at is not None and table.headings[at].is_guess and "node" not in terms_of(table.name_at(at))
