"""From what a reader found to a checked problem: what the file lacks is supplied, and faults are placed."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from comoga.errors import Fault, InputError, Location, printable
from comoga.formats.atomic import PathLike
from comoga.formats.catalogues.outside_diameters import (
    are_plastic_sizes,
    doubt_bores,
    outside_diameters_among,
)
from comoga.formats.catalogues.reading import read_catalogue
from comoga.formats.given_minimum import given_minimum
from comoga.formats.options import ReadOptions, column_option
from comoga.formats.source import Bore, InputWarning, Item, Source, Unreadable, listed, tidy
from comoga.formats.tables.naming.user_names import UserNames
from comoga.formats.tables.naming.words import squashed
from comoga.formats.text import refusal
from comoga.network.laws import DARCY_LAWS
from comoga.network.problem import MAX_CATALOGUE, Problem
from comoga.network.units import METRES
from comoga.network.validation import parse_problem

_ASSUMED_ROUGHNESS_M = 1e-4
_NARROWEST_MAIN_MM = 13

Placer = Callable[[object], str | None]
"""The place of a catalogue entry's key."""


def complete(source: Source, options: ReadOptions, names: UserNames) -> Problem:
    if not isinstance(source.document, Mapping):
        return _checked(source, [])
    document = source.document = dict(source.document)  # the caller's document is left as it is
    min_pressure, catalogue = given_minimum(options.min_pressure, document), options.catalogue
    if isinstance(limits := document.get("limits", {}), Mapping):
        document["limits"] = {**limits} if min_pressure is None else {**limits, "min_pressure": min_pressure}
    placers: list[Placer] = []
    if isinstance(own := document.get("catalogue", []), list | tuple) and (catalogue or source.bores):
        document["catalogue"] = list(own)
        placers = [partial(_place_in, source, "catalogue", index) for index in range(len(own))]
        if catalogue is not None:
            placers = _replace_catalogue(source, catalogue, names, placers)
        placers += _lay_pipes(source)
    if not source.is_tabular and _section(document, "units").get("diameter", "mm") == "mm":
        source.notes += _doubt_diameters(source)
    if source.is_tabular or catalogue:
        _assume_roughness(source)
    return _checked(source, placers)


def _doubt_diameters(source: Source) -> Iterator[str]:
    """A program's file has fewer such slips than a table, so only a whole series of PE's sizes is doubted."""
    if are_plastic_sizes(stated := [bore.diameter for bore in source.bores.values()]):
        yield from doubt_bores(source.name, stated, None)
    elif not source.bores and isinstance(own := source.document.get("catalogue"), list | tuple):
        entries = (entry for entry in own if isinstance(entry, Mapping))
        yield from doubt_bores(
            source.name or "catalogue", outside_diameters_among(entries), "state a material"
        )


def _section(document: Item, key: str) -> Item:
    return dict(section) if isinstance(section := document.get(key), Mapping) else {}


def _place_in(source: Source, section: str, index: int, key: Any) -> str | None:
    return source.place((section, index, key))


def _replace_catalogue(
    source: Source, given: PathLike, names: UserNames, placers: list[Placer]
) -> list[Placer]:
    """The given sizes are the ones for sale. Of the file's own, those of existing pipes stay, unpriced."""
    document = source.document
    units, law = _section(document, "units"), _section(document, "flow_law")
    catalogue = read_catalogue(given, units, law.get("name") == "hazen-williams", names, source.notes)
    if "currency" in catalogue.units and isinstance(document.get("units", {}), Mapping):
        document["units"] = {**units, "currency": catalogue.units["currency"]}
    if to_size := [index for index, bore in source.bores.items() if not bore.stays]:
        source.notes.append(f"with a catalogue, the diameters of {len(to_size):,} pipes are set aside")
        source.bores = {index: bore for index, bore in source.bores.items() if bore.stays}
    if document["catalogue"]:
        source.notes.append("the catalogue given replaces the sizes for sale in the file")
    pipes = document.get("pipes") if isinstance(document.get("pipes"), list | tuple) else []
    laid = {str(pipe.get("existing")) for pipe in pipes if isinstance(pipe, Mapping)}
    new = {str(entry.get("id")): entry for entry in catalogue.entries if isinstance(entry, dict)}
    kept, kept_placers, renamed = [], [], {}
    for entry, placer in zip(document["catalogue"], placers, strict=True):
        name = str(entry.get("id")) if isinstance(entry, Mapping) else None
        if name is None or name not in laid:
            continue
        if name in new and all(entry.get(key) == new[name].get(key) for key in ("diameter", "roughness")):
            continue
        if name in new:
            renamed[name] = f"{name} (existing)"  # a pipe in the ground must not change its bore
        kept.append({**{k: v for k, v in entry.items() if k != "cost"}, "id": renamed.get(name, name)})
        kept_placers.append(placer)
    if renamed:
        source.notes.append(
            f"existing pipes differ from the catalogue's {listed(list(renamed))}, and stay so"
        )
        document["pipes"] = [_with_existing_renamed(pipe, renamed) for pipe in pipes]
    document["catalogue"] = catalogue.entries + kept
    return [*(partial(catalogue.place, index) for index in range(len(catalogue.entries))), *kept_placers]


def _with_existing_renamed(pipe: Any, renamed: dict[str, str]) -> Any:
    name = renamed.get(str(pipe.get("existing"))) if isinstance(pipe, Mapping) else None
    return {**pipe, "existing": name} if name else pipe


def _lay_pipes(source: Source) -> list[Placer]:
    """Make each pipe with a bore an existing one, of the catalogue's entry or else of a new, unpriced one."""
    document = source.document
    first_with: dict[Bore, int] = {}
    for index, bore in source.bores.items():
        first_with.setdefault(bore, index)
    if len(first_with) > MAX_CATALOGUE:
        message = f"has {len(first_with):,} pairs of diameter and roughness, and the limit is {MAX_CATALOGUE}"
        raise refusal(source.name, f"{message}. Round the roughnesses to fewer values")
    unit: Any = str(_section(document, "units").get("diameter", "mm"))
    if source.is_tabular:
        millimetres = 1000 * METRES.get(unit, 1.0)
        source.notes += doubt_bores(
            source.name, (bore.diameter * millimetres for bore in first_with if not bore.is_sure)
        )
        if unit == "mm" and 0 < max((bore.diameter for bore in first_with), default=0) < _NARROWEST_MAIN_MM:
            advice = f"If they are in inches, give {column_option('Their name', 'bore (in)')}"
            source.notes.append(
                InputWarning(f"{source.name}: every bore is under {_NARROWEST_MAIN_MM} mm. {advice}")
            )
    assumed = _assumed_roughness(document)
    own = [entry for entry in document["catalogue"] if isinstance(entry, Mapping) and "id" in entry]
    taken = Counter(str(entry["id"]) for entry in own)
    per_name = Counter(name for name, _ in {(b.name or b.diameter, b.roughness) for b in first_with})
    names, placers, guessed = {}, [], []
    made: dict[tuple[object, ...], str] = {}
    for bore, index in first_with.items():
        if (size := (bore.diameter, bore.roughness, bore.name)) in made:
            names[bore] = made[size]
            continue
        same = [entry for entry in own if entry.get("diameter") == bore.diameter]
        same = [entry for entry in same if bore.roughness in (None, entry.get("roughness"))]
        same = [
            entry for entry in own if bore.name and squashed(str(entry["id"])) == squashed(bore.name)
        ] or same
        if len(same) == 1:
            names[bore] = same[0]["id"]
            continue
        roughness = assumed if bore.roughness is None else bore.roughness
        name = bore.name or f"{bore.diameter:g} {unit}"
        name += f" roughness {roughness:g}" if per_name[bore.name or bore.diameter] > 1 and roughness else ""
        taken[name] += 1
        names[bore] = made[size] = name if taken[name] == 1 else f"{name} ({taken[name]})"
        guessed += [name] if bore.roughness is None and assumed else []
        document["catalogue"].append({"id": names[bore], "diameter": bore.diameter, "roughness": roughness})
        placers.append(partial(_place_in, source, "pipes", index))
    for index, bore in source.bores.items():
        document["pipes"][index]["existing"] = names[bore]
    if guessed:
        source.notes.append(f"pipes of {listed(guessed)} state no roughness, so it is {assumed:g} {unit}")
    return [*placers]


def _assumed_roughness(document: Item) -> float | None:
    """In the document's unit, if its flow law needs one that can be assumed."""
    unit: Any = str(_section(document, "units").get("diameter", "mm"))
    is_darcy = _section(document, "flow_law").get("name", "colebrook") in DARCY_LAWS
    return tidy(_ASSUMED_ROUGHNESS_M / METRES.get(unit, 1.0)) if is_darcy else None


def _assume_roughness(source: Source) -> None:
    """A price list seldom states one."""
    entries, assumed = source.document.get("catalogue"), _assumed_roughness(source.document)
    if not isinstance(entries, list) or assumed is None:
        return
    bare = [at for at, entry in enumerate(entries) if isinstance(entry, Mapping) and "roughness" not in entry]
    for at in bare:
        entries[at] = {**entries[at], "roughness": assumed}
    if bare:
        unit, names = (
            _section(source.document, "units").get("diameter", "mm"),
            [entries[at].get("id") for at in bare],
        )
        source.notes.append(f"the sizes {listed(names)} state no roughness, so it is {assumed:g} {unit}")


def _checked(source: Source, placers: list[Placer]) -> Problem:
    try:
        return parse_problem(source.document)
    except InputError as error:
        raise InputError([_placed(fault, source, placers) for fault in error.faults]) from None


def _placed(fault: Fault, source: Source, placers: list[Placer]) -> Fault:
    path, message = fault.path, fault.message
    if placers and len(path) > 1 and path[0] == "catalogue" and isinstance(path[1], int):
        place = placers[path[1]](path[2] if len(path) > 2 else None)
    else:
        place = source.place(path)
    if isinstance(value := _value_at(source.document, path), Unreadable):
        message = value.reason
    elif path == ("limits", "min_pressure") and value is None:
        unit = _section(source.document, "units").get("pressure", "mbar")
        message = f"is missing. Give --min-pressure, in {printable(str(unit)[:20])}, or state it in the file"
    elif path == ("catalogue",) and (not value or message.startswith("has no entry with a cost")):
        message += ". Add one, or give --catalogue"
        if source.is_tabular:
            option = column_option("Their name", "size")
            message += f". If they exist, state their sizes, or name that column with {option}"
    return Fault(", ".join(filter(None, [place or source.name, fault.where])), message, path)


def _value_at(document: Any, path: Location) -> Any:
    for step in path:
        try:
            document = document[step]
        except (KeyError, IndexError, TypeError):
            return None
    return document
