"""The bore of a pipe or catalogue entry, from a diameter, an outside diameter or a size's name."""

import re
from collections.abc import Container, Iterator
from typing import Any

from comoga.errors import quoted
from comoga.formats.catalogues.outside_diameters import (
    are_plastic_sizes,
    doubt_bores,
    outside_diameters_among,
)
from comoga.formats.catalogues.size_names import (
    ASSUMED_SDR,
    Size,
    is_outside_diameter,
    material_of,
    sdr_in,
    size_from_outside,
    size_named,
)
from comoga.formats.options import column_option
from comoga.formats.source import Bore, InputWarning, Item, Unreadable, listed, tidy
from comoga.formats.tables.cells import flag_of, is_flag
from comoga.formats.tables.measures import measure
from comoga.formats.tables.naming.layout import CHOSEN, unit_in
from comoga.formats.tables.naming.synonyms import SAYS_BORE
from comoga.formats.tables.naming.words import words_of
from comoga.formats.tables.records import Record, by_table, ids_of, labels_of
from comoga.formats.tables.table import Table

UNKNOWN_BORES = "whose bores comoga does not know"
_WALL_KEYS = ("outside_diameter", "sdr", "wall")
_SIZE_KEYS = frozenset(("diameter", "roughness", "size", "material", *_WALL_KEYS))
_LEAST_SHARE = {True: 0.85, False: 0.75}  # of the stated bore, by whether the size names its material
_BARE_NUMBER = re.compile(r"[\d.,/ ]+")


def says_bore(table: Table) -> bool:
    """Whether the header of the diameters says that they are inside ones, or the user did."""
    at = table.position("diameter")
    return at is None or table.headings[at].rank == CHOSEN or SAYS_BORE.is_in(table.name_at(at))


def _material(record: Record) -> str | None:
    return material_of(name) if isinstance(name := record.values.get("material"), str) else None


class _Bores:
    """Works out the bores of one table's rows, and remembers what it had to assume."""

    def __init__(self, table: Table, rows: list[Record], unit_mm: float) -> None:
        self._table, self._unit_mm = table, unit_mm
        self._says_bore = says_bore(table)
        # 90 mm is also the bore of PE110, so one diameter proves nothing among others that are bores.
        stated = {(r.values.get("diameter"), _material(r)) for r in rows} if not self._says_bore else set()
        plastic = [d * unit_mm for d, material in stated if isinstance(d, float) and material == "plastic"]
        self._lists_outside = 2 * sum(is_outside_diameter(d, "plastic") for d in plastic) > len(plastic)
        self._assumed: dict[str, None] = {}
        self._outside: list[Record] = []
        named = {r.values.get("size") for r in rows} if table.has("size") else set()
        self._names_plastic = are_plastic_sizes(
            float(n) for n in named if isinstance(n, str) and n.isdecimal()
        )
        header = table.header("size")
        unit = measure("diameter", unit_in(header, "diameter"))
        is_inches = unit[0] == "in" if unit else unit_mm == 25.4
        self._size_pattern = "DN{}" if "dn" in words_of(header) else "{}in" if is_inches else "{}"

    def of(self, record: Record, name: str | None) -> tuple[float | None, bool]:
        """The bore in the problem's unit, and whether it is surely one. `name` is that of a size."""
        values = record.values
        diameter, outside, sdr, wall = (values.get(key) for key in ("diameter", *_WALL_KEYS))
        material = _material(record)
        sdr = sdr or (sdr_in(values["material"]) if material == "plastic" else None)
        wall_mm = wall and wall * self._unit_mm
        if isinstance(diameter, float):
            stated_mm = diameter * self._unit_mm
            may_be_outside = not self._says_bore and outside in (None, diameter)
            if may_be_outside and material == "plastic" and (size := self._in_nominal_inches(stated_mm, sdr)):
                self._outside.append(record)
                return self._in_unit(size), True
            if outside is None and not (
                "sdr" in values or wall
            ):  # a catalogue's diameters are doubted, not changed
                may_be_outside &= self._table.layout.name == "pipes" and (
                    self._lists_outside or material == "steel"
                )
            materials = (material,) if material else ("plastic", "steel") if sdr or wall else ()
            if not may_be_outside or not any(is_outside_diameter(stated_mm, one) for one in materials):
                return diameter, self._says_bore or outside is not None or material in ("steel", "iron")
            size = size_from_outside(stated_mm, material, sdr, wall_mm)
            self._outside += [record] if size and size.is_wall_assumed else []
            return self._in_unit(size), True
        if outside and not isinstance(diameter, str):
            size = size_from_outside(outside * self._unit_mm, material, sdr, wall_mm)
            name = f"{outside:g}"
        elif name:
            size = size_named(
                self._size_pattern.format(name) if _BARE_NUMBER.fullmatch(name) else name,
                material or ("plastic" if self._names_plastic and _BARE_NUMBER.fullmatch(name) else None),
                sdr,
                wall_mm,
            )
        else:
            return None, False
        if size and size.is_wall_assumed:
            self._assumed[name] = None
        return self._in_unit(size), not (size and size.is_as_stated)

    def _in_nominal_inches(self, millimetres: float, sdr: float | None) -> Size | None:
        """The plastic pipe that a diameter in inches names: 4 is 4.5 inches across its outside."""
        heading = self._table.headings[self._table.position("diameter") or 0]
        is_inches = measure("diameter", heading.unit) == ("in", 1) if heading.unit else self._unit_mm == 25.4
        is_pipes = self._table.layout.name == "pipes"
        return size_named(f"{millimetres / 25.4:.6g}in", "plastic", sdr) if is_inches and is_pipes else None

    def _in_unit(self, size: Size | None) -> float | None:
        return tidy(size.bore_mm / self._unit_mm) if size else None

    def notes(self) -> Iterator[str]:
        place, wall = self._table.grid.name, f"SDR {ASSUMED_SDR:g}, or schedule 40 for steel"
        if self._assumed:
            yield f"{place}: the sizes {listed(list(self._assumed))} state no wall, so it is that of {wall}"
        if self._outside:
            stated = sorted({f"{record.values['diameter']:g}" for record in self._outside}, key=float)
            yield InputWarning(
                f"{place}: by their material, the diameters {listed(stated)} are outside diameters or "
                f"nominal sizes, and were given the wall of {wall}. Add a column sdr or wall or, if they are "
                f"bores, give {column_option(self._table.header('diameter'), 'bore')}",
                pipes=ids_of(self._outside) if self._table.layout.name == "pipes" else (),
            )


def take_pipe_bores(
    pipes: list[Record], sizes: Container[str], unit_mm: float, *, is_sizing: bool
) -> Iterator[str]:
    """Gives each pipe that states its own size a `bore`, in place of the columns that state it."""
    for table, all_rows in by_table(pipes):
        rows = [
            pipe
            for pipe in all_rows
            if not _SIZE_KEYS.isdisjoint(pipe.values) or pipe.values.get("existing") not in sizes
        ]
        bores, overruled, unknown = _Bores(table, rows, unit_mm), [], dict[str, None]()
        stated = [_pipe_bore(record, bores, sizes, is_sizing) for record in rows]
        yield from bores.notes()
        yield from _narrower_sizes(table, rows, stated, unit_mm)
        for values, bore in zip((record.values for record in rows), stated, strict=True):
            if bore:
                values["bore"] = bore
            elif (
                "size" in values and "existing" not in values and not is_sizing and not values.get("optional")
            ):
                unknown[values["size"]] = None
            elif isinstance(values.get("diameter"), float) or isinstance(values.get("roughness"), float):
                overruled.append(values.get("id"))
            faulty = [key for key in ("diameter", "roughness") if isinstance(values.get(key), Unreadable)]
            for key in _SIZE_KEYS.intersection(values).difference(faulty[:1]):
                del values[key]
        if overruled:
            yield f"pipes {listed(overruled)} take their diameter and roughness from the catalogue"
        if unknown:
            yield InputWarning(
                f"{table.grid.name}: the column {quoted(table.header('size'))} holds "
                f"{listed(list(unknown))}, {UNKNOWN_BORES}, so those pipes are new. "
                'Write sizes like "63mm PE SDR11" or "4in CI"'
            )


def _narrower_sizes(
    table: Table, rows: list[Record], bores: list[Bore | None], unit_mm: float
) -> Iterator[str]:
    """When a main is relined, its size may be changed and its bore forgotten."""

    def is_narrower(name: object, bore: Bore | None) -> bool:
        if not bore or not isinstance(name, str) or _BARE_NUMBER.fullmatch(name):
            return False
        size = size_named(name)
        return (
            size is not None
            and size.bore_mm < _LEAST_SHARE[bool(material_of(name))] * bore.diameter * unit_mm
        )

    pairs = zip(rows, bores, strict=True) if table.has("size", "diameter") else ()
    if narrow := [
        row for row, bore in pairs if "diameter" in row.values and is_narrower(row.values.get("size"), bore)
    ]:
        yield InputWarning(
            f"{table.grid.name}: by the column {quoted(table.header('size'))}, {labels_of(narrow)} are "
            f"narrower than by {quoted(table.header('diameter'))}, which was used. Correct one of them",
            pipes=ids_of(narrow),
        )


def _pipe_bore(record: Record, bores: _Bores, sizes: Container[str], is_sizing: bool) -> Bore | None:
    """Beside a diameter, `existing` may be yes or no."""
    values = record.values
    if (
        values.get("diameter") == 0
        and not values.keys().isdisjoint(("existing", "sizes"))
        and not is_flag(str(values.get("existing")))
    ):
        del values["diameter"]
    if any(isinstance(values.get(key), Unreadable) for key in ("diameter", "roughness")):
        return None
    existing, laid = values.get("existing"), None
    if isinstance(existing, str) and existing not in sizes:
        if is_flag(existing):
            laid = flag_of(existing)
            if not laid or not values.keys().isdisjoint(("diameter", "size", "outside_diameter")):
                del values["existing"]
        elif "diameter" not in values and not _BARE_NUMBER.fullmatch(existing) and size_named(existing):
            values["diameter"], laid = values.pop("existing"), True
    if "existing" in values or laid is False or (values.get("optional") and "diameter" not in values):
        if laid is False:
            values.pop("size", None)
        return None
    name = values["diameter"] if isinstance(values.get("diameter"), str) else values.get("size")
    if name in sizes and not isinstance(values.get("diameter"), float):
        if laid or not is_sizing:
            values["existing"] = name
        return None
    diameter, is_sure = bores.of(record, name)
    if diameter is None:
        if isinstance(values.get("diameter"), str):
            values["diameter"] = Unreadable(f"{quoted(name)} leaves no bore")
        return None
    is_named = name and not isinstance(values.get("diameter"), float) and not _BARE_NUMBER.fullmatch(name)
    return Bore(diameter, values.get("roughness"), bool(laid), name if is_named else None, is_sure)


def complete_catalogue(entries: list[Record], unit_mm: float) -> Iterator[str]:
    """Gives each entry an id and either a bore, or an outside diameter with its wall."""
    for table, rows in by_table(entries):
        bores = _Bores(table, rows, unit_mm)
        doubtful: list[float] = []
        for record in rows:
            _complete_entry(record, bores, doubtful)
        doubtful += () if says_bore(table) else outside_diameters_among(record.values for record in rows)
        stated = [(record.values, record.values.pop("bore")) for record in rows if "bore" in record.values]
        yield from bores.notes()
        for values, bore in stated:
            is_stated_twice = values.get("diameter") == bore < values.get("outside_diameter", 0)
            for key in () if is_stated_twice else _WALL_KEYS:
                values.pop(key, None)
            values["diameter"] = bore
        yield from doubt_bores(table.grid.name, doubtful if unit_mm == 1 else ())


def _complete_entry(record: Record, bores: _Bores, doubtful: list[float]) -> None:
    values: Item = record.values
    stated: Any = values.get("diameter", values.get("outside_diameter"))
    if not record.table.has("id") and isinstance(stated, float | str):
        values["id"] = (
            stated if isinstance(stated, str) else f"{values.get('material', '')} {stated:g}".strip()
        )
    has_one_wall = ("sdr" in values) != ("wall" in values)
    if isinstance(stated, Unreadable) or (
        "diameter" not in values and "outside_diameter" in values and has_one_wall
    ):
        return
    name = stated if isinstance(stated, str) else values.get("id")
    bore, is_sure = bores.of(record, name if isinstance(name, str) else None)
    if bore is not None:
        values["bore"] = bore
        is_our_own = values.get("id") == f"{bore:g} mm" and "cost" not in values  # made for a pipe's bore
        if not is_sure and not is_our_own and f"{bore:g}" in re.findall(r"\d+", str(values.get("id"))):
            doubtful.append(bore)  # as PE63 with a diameter of 63
