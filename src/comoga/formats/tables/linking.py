"""What rows mean together: references between tables, load cases' nodes, and pipes stated by their bore."""

import re
import unicodedata
from collections.abc import Callable, Container

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.formats.source import UNMODELLED, Bore, InputWarning, Unreadable, listed, unmodelled
from comoga.formats.tables.cells import flag_of, is_flag, is_total
from comoga.formats.tables.columns import squashed
from comoga.formats.tables.grid import Grid
from comoga.formats.tables.records import Record
from comoga.formats.tables.resemblance import table_like
from comoga.formats.text import refusal

_REFERENCES = {
    "pipes": {"from": "nodes", "to": "nodes", "existing": "catalogue", "sizes": "catalogue"},
    "load_cases": {"closed_pipes": "pipes", "closed_sources": "nodes"},
    "load_case_nodes": {"node": "nodes"},
}
_KINDS = {kind: kind for kind in UNMODELLED} | dict.fromkeys(("governor", "prv", "prs"), "regulator")
_KIND = re.compile(rf"({'|'.join(_KINDS)})s?(?:stations?)?$")


def unmodelled_kind(name: object) -> str | None:
    found = _KIND.search(squashed(str(name)[:100]))
    return _KINDS[found[1]] if found else None


def pass_over(name: str, grid: Callable[[], Grid], place: str, notes: list[str]) -> None:
    """A table that is none of ours is ignored, unless it lists equipment that would change the answer."""
    if (kind := unmodelled_kind(name)) and len(grid().rows) > 1:
        raise refusal(place, f"{unmodelled(kind)}. Then remove or rename this table")
    notes.append(ignored_table(name, place))


def ignored_table(name: str, place: str) -> str:
    if like := table_like(name):
        advice = f"If it should count, rename it to {like}, or merge it into the table of that name"
        return InputWarning(f"ignored {place}, which looks like part of the problem. {advice}")
    return f"ignored {place}"


def refuse_unmodelled(nodes: list[Record], pipes: list[Record]) -> None:
    """By the type column. A governor with a set pressure is a source, and a valve at a node is open."""
    faults = []
    for records, harmless in ((nodes, "valve"), (pipes, "")):
        for record in records:
            kind = "type" in record.values and unmodelled_kind(record.values.pop("type"))
            is_terminal = "pressure" in record.values or record.values.get("demand")
            if kind and kind != harmless and not is_terminal:
                name = f", {kind} {quoted(record.values['id'])}" if "id" in record.values else ""
                faults.append(Fault(record.place("type") + name, unmodelled(kind)))
    if faults:
        raise InputError(faults)


def drop_totals(records: dict[str, list[Record]], notes: list[str]) -> None:
    """A last row that adds up a column is not a pipe, node or size, unless it has ends or a pipe names it."""
    for section in ("pipes", "nodes", "catalogue"):
        last = records[section][-1] if records[section] else None
        if last is None or last.table.grid.is_layer or not any(map(is_total, last.table.body[-1][1])):
            continue
        name = last.values.get("id")
        named = (pipe.values.get(key) for pipe in records["pipes"] for key in ("from", "to", "existing"))
        if is_total(name) and "to" not in last.values and name not in named:
            notes.append(f"{last.place()}: ignored the total")
            records[section].pop()


def id_matcher(ids: list[object], matched: dict[str, str]) -> Callable[[object], object]:
    """A spreadsheet turns 007 into 7. This finds the one id that a reference can mean, and records it."""
    known = {name for name in ids if isinstance(name, str)}
    by_form: dict[str, list[str]] = {}
    for name in known:
        by_form.setdefault(_plain_form(name), []).append(name)

    def match(name: object) -> object:
        if isinstance(name, list):
            return [match(item) for item in name]
        if isinstance(name, str) and name not in known:
            candidates = by_form.get(_plain_form(name), [])
            if len(candidates) == 1:
                return matched.setdefault(name, candidates[0])
        return name

    return match


def _plain_form(name: str) -> str:
    """Without leading zeros, and with accents and spaces in one spelling."""
    return name.lstrip("0") if name.isdigit() else unicodedata.normalize("NFKC", name)


def match_references(records: dict[str, list[Record]], notes: list[str]) -> None:
    for section, references in _REFERENCES.items():
        for key, target in references.items():
            referring = [record.values for record in records[section] if key in record.values]
            if referring:
                matched: dict[str, str] = {}
                match = id_matcher([record.values.get("id") for record in records[target]], matched)
                for values in referring:
                    values[key] = match(values[key])
                if matched:
                    meant = listed(list(matched.values()))
                    notes.append(f"{section}, {key}: took {listed(list(matched))} to mean {meant}")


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


def take_bores(pipes: list[Record], sizes: Container[str], notes: list[str]) -> dict[int, Bore]:
    """The pipes that state a diameter in place of a size. Beside one, `existing` may be yes or no."""
    bores, overruled = {}, []
    for index, values in enumerate(pipe.values for pipe in pipes):
        existing = values.get("existing")
        laid = None
        if isinstance(existing, str) and existing not in sizes and is_flag(existing):
            laid = flag_of(existing)
            if not laid or "diameter" in values:
                del values["existing"]
        if any(isinstance(values.get(key), Unreadable) for key in ("diameter", "roughness")):
            values.pop("roughness" if isinstance(values.get("diameter"), Unreadable) else "diameter", None)
            continue
        diameter, roughness = values.pop("diameter", None), values.pop("roughness", None)
        if diameter is not None and "existing" not in values and laid is not False:
            bores[index] = Bore(diameter, roughness, stays=bool(laid))
        elif diameter is not None or roughness is not None:
            overruled.append(values.get("id"))
    if overruled:
        notes.append(f"pipes {listed(overruled)} take their diameter and roughness from the catalogue")
    return bores
