"""How rows name each other: ids that are missing or spelt another way, and junctions that only pipes name."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations, pairwise, permutations, starmap
from math import dist, isclose

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.formats.gis.shapes import Shape
from comoga.formats.source import InputWarning, Unreadable, counted, listed, unused_names
from comoga.formats.tables import columns
from comoga.formats.tables.naming.words import squashed
from comoga.formats.tables.records import Record, Records, by_table, ids_of
from comoga.formats.tables.table import Table
from comoga.network.ground import Position

LINKS = ("pipes", *(layout.name for layout in columns.DEVICE_LAYOUTS))

_ENDS = {"from": "nodes", "to": "nodes"}
_REFERENCES = {
    **dict.fromkeys(LINKS, _ENDS),
    "pipes": {**_ENDS, "existing": "catalogue", "sizes": "catalogue"},
    "valves": {**_ENDS, "pipe": "pipes"},
    "load_cases": {**{f"closed_{name}": name for name in LINKS}, "closed_sources": "nodes"},
    **{name: {"node": "nodes"} for name in ("load_case_nodes", "loads", "sources")},
}
_NAMING = ("id", "from", "to")
_MOST_COMPARED = 10
_LABELS = ("name", "label", "pipename", "bezeichnung", "nom", "nombre", "nome", "naam")


def id_matcher(ids: Iterable[object], matched: dict[str, str]) -> Callable[[object], object]:
    """A spreadsheet turns 007 into 7. This finds the one id that a reference can mean, and records it."""
    known = {name for name in ids if isinstance(name, str)}
    by_form: dict[str, list[str]] = {}

    def match(name: object) -> object:
        if isinstance(name, list):
            return [match(item) for item in name]
        if isinstance(name, str) and name not in known:
            for one in () if by_form else known:
                by_form.setdefault(_plain_form(one), []).append(one)
            candidates = by_form.get(_plain_form(name), [])
            if len(candidates) == 1:
                return matched.setdefault(name, candidates[0])
        return name

    return match


def _plain_form(name: str) -> str:
    """Without leading zeros, case or spaces, and with accents in one spelling."""
    return (
        name.lstrip("0")
        if name.isdigit()
        else "".join(unicodedata.normalize("NFKC", name).casefold().split())
    )


def match_references(records: Records, sections: Iterable[str]) -> Iterator[str]:
    for section in sections:
        for key, target in _REFERENCES[section].items():
            if referring := [record.values for record in records[section] if key in record.values]:
                matched: dict[str, str] = {}
                known = set(ids_of(records[target]))
                match = id_matcher(known, matched)
                for values in referring:
                    if type(name := values[key]) is not str or name not in known:
                        values[key] = match(name)
                if matched:
                    meant = listed(list(matched.values()))
                    yield f"{section}, {key}: took {listed(list(matched))} to mean {meant}"


def take_ids(records: Records) -> Iterator[str]:
    """Nodes with a name but no id go by their name. Pipes that share a name, as of a street, do not."""
    for table, rows in by_table(records["pipes"]):
        header, at = table.header("id"), table.position("id")
        yield from _digitised_twice(table, rows) if squashed(header) not in _LABELS else ()
        yield from () if table.has("geometry") or at is None else _listed_twice(table, rows)
        is_label = at is not None and (table.headings[at].is_guess or squashed(header) in _LABELS)
        if is_label and len(set(names := ids_of(rows))) < len(names) and _are_distinct(rows):
            yield f"{table.grid.name}: pipes share a {header}, so comoga gives them ids of its own"
            table.has_ids = False
            for record in rows:
                record.values.pop("id", None)
    for table, rows in by_table(records["nodes"]):
        for record in () if table.has("id") else rows:
            if "name" in record.values:
                record.values["id"] = record.values.pop("name")


def _listed_twice(table: Table, pipes: list[Record]) -> Iterator[str]:
    """Laid pipes that differ in nothing but their ids. Those like `P4a` and `P4b` are meant as twins."""
    by_ends: dict[frozenset[object], Record] = {}
    twins: list[Record] = []
    for pipe in pipes:
        first = by_ends.setdefault(frozenset((pipe.values.get("from"), pipe.values.get("to"))), pipe)
        if (
            first is pipe
            or not pipe.values.get("length")
            or pipe.values.keys().isdisjoint(set(columns.SIZE_KEYS) - {"sizes"})
        ):
            continue
        own, other = ({k: v for k, v in one.values.items() if k not in _NAMING} for one in (pipe, first))
        names = [str(one.values.get("id")) for one in (first, pipe)]
        is_meant = names[0] == names[1] or (
            names[1][-1:].isalpha() and names[1][:-1] in (names[0], names[0][:-1])
        )
        twins += (first, pipe) if own == other and not is_meant and not own.get("optional") else ()
    if twins:
        yield InputWarning(
            f"{table.grid.name}: {listed(list(dict.fromkeys(ids_of(twins))))} have the same ends, length and "
            "size, and both carry flow. If one is a copy, remove it. If not, name them like P4a and P4b",
            pipes=ids_of(twins),
        )


def _digitised_twice(table: Table, pipes: list[Record]) -> Iterator[str]:
    """Lines with one id, the same two ends and much the same length, on routes that differ a little."""
    counts, routes = Counter(ids_of(pipes)), dict[str, list[list[Position]]]()
    for values in (pipe.values for pipe in pipes) if len(counts) < len(pipes) else ():
        if isinstance(shape := values.get("geometry"), Shape) and counts[name := values.get("id", "")] > 1:
            routes.setdefault(name, []).append([position[:2] for position in shape.positions])
    pairs = ((name, pair) for name, own in routes.items() for pair in combinations(own[:_MOST_COMPARED], 2))
    if twins := list(dict.fromkeys(name for name, pair in pairs if _are_twins(*pair))):
        yield InputWarning(
            f"{table.grid.name}: {listed(twins)} are drawn twice between the same two places, and both lines "
            "carry flow. If one is a copy, delete it. If not, give each its own id"
        )


def _are_twins(one: list[Position], other: list[Position]) -> bool:
    """Exact copies are left to the map, which counts them once."""
    length, rival = (sum(starmap(dist, pairwise(route))) for route in (one, other))
    gap = min(max(dist(one[0], a), dist(one[-1], b)) for a, b in permutations((other[0], other[-1])))
    return one not in (other, other[::-1]) and isclose(length, rival, rel_tol=0.1) and gap < 0.01 * length


def draw_points(records: Records) -> None:
    """Gives a point on the map to each row that only its coordinates tie to the network."""
    for section in ("nodes", *LINKS[1:]):
        for values in (record.values for record in records[section] if record.table.holds_points):
            if isinstance(x := values.get("x"), float) and isinstance(y := values.get("y"), float):
                values.setdefault("geometry", Shape([(x, y)]))


def _are_distinct(pipes: list[Record]) -> bool:
    """A row that was pasted twice must not become two pipes side by side."""
    undrawn = [(p.values.get("from"), p.values.get("to")) for p in pipes if "geometry" not in p.values]
    return len(set(undrawn)) == len(undrawn)


def name_links(records: Records) -> Iterator[str]:
    """A pipe or device in a table without ids is known by its two ends, as `A-B`."""
    links = [link for section in LINKS for link in records[section]]
    unnamed = [
        link
        for link in links
        if "id" not in link.values and not (link.table.has("id") and link.table.has_ids)
    ]
    taken = set(ids_of(links)) if unnamed else set()
    spare, uses = unused_names("P", taken), Counter[str]()
    for link in unnamed:
        name = f"{link.values.get('from', '')}-{link.values.get('to', '')}"
        uses[name] += 1
        name += f" ({uses[name]})" if uses[name] > 1 else ""
        link.values["id"] = spare() if name in taken or len(name) > 200 else name
        taken.add(link.values["id"])
    for table, rows in by_table(unnamed):
        example = quoted(rows[0].values["id"])
        yield f"{table.grid.name}: the rows have no ids, so each is named after its ends, as {example}"
        seen = Counter(_likeness(link) for link in rows)
        if twins := [link for link in rows if seen[_likeness(link)] > 1]:
            yield InputWarning(
                f"{table.grid.name}: {listed(ids_of(twins))} have the same ends and length, and were read as "
                "lying side by side. If one is listed twice, remove it. If not, give each an id",
                pipes=ids_of(twins),
            )


def _likeness(link: Record) -> tuple[object, ...]:
    return frozenset((link.values.get("from"), link.values.get("to"))), link.values.get("length")


def add_junctions(records: Records) -> Iterator[str]:
    """A name where pipes meet is a junction, listed or not. At one end alone it may be misspelt."""
    nodes = records["nodes"]
    listed_ids = set(ids_of(nodes))
    unlisted: dict[str, list[Record]] = {}
    for link in chain.from_iterable(records[section] for section in LINKS):
        for name in (link.values.get("from"), link.values.get("to")):
            if isinstance(name, str) and name not in listed_ids:
                unlisted.setdefault(name, []).append(link)
    terminals = {*ids_of(records["loads"], "node"), *ids_of(records["sources"], "node")}
    sure = {name for name, links in unlisted.items() if len(links) > 1 or name in terminals}
    if not sure:
        return
    lists_junctions = (
        any(n.values.keys().isdisjoint(("pressure", "demand")) for n in nodes) and not records["loads"]
    )
    nodes += (Record({"id": name}, links[0].table, links[0].row) for name, links in unlisted.items())
    yield f"added {counted(len(unlisted), 'node')} that only the pipes name: {listed(list(unlisted))}"
    sure = set(ids_of(records["sources"], "node")) if lists_junctions else sure
    if doubtful := [name for name in unlisted if name not in sure]:
        yield InputWarning(
            f"the pipes name {listed(doubtful)}, which the nodes do not list, so they have no demand. "
            f"List them, or correct the names.{suggestion(doubtful[0], listed_ids)}",
            nodes=doubtful,
        )


def fold_case_nodes(case_nodes: list[Record], cases: list[Record]) -> None:
    """Move each row's demand or source pressure into its load case."""
    by_name = {name: case.values for case in cases if isinstance(name := case.values.get("name"), str)}
    faults: list[Fault] = []
    for record in case_nodes:
        values = {"load_case": Unreadable("is missing"), "node": Unreadable("is missing"), **record.values}
        unread = {key: value.reason for key, value in values.items() if isinstance(value, Unreadable)}
        name = str(values["load_case"])
        if not unread and name not in by_name:
            hint = "" if faults else suggestion(name, by_name)
            unread["load_case"] = f"{quoted(name)} is not a load case.{hint}"
        for key, target in (("demand", "demands"), ("pressure", "source_pressures")):
            if (
                not unread
                and key in values
                and isinstance(of_case := by_name[name].setdefault(target, {}), dict)
            ):
                if values["node"] in of_case:
                    unread["node"] = f"{quoted(values['node'])} is listed twice in this load case"
                of_case[values["node"]] = values[key]
        faults += [Fault(f"{record.place(key)}, {key}", reason) for key, reason in unread.items()]
    if faults:
        raise InputError(faults)
