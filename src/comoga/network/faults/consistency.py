"""The faults that lie between a problem's parts: ids, references, options that clash, and supply."""

from collections.abc import Collection, Iterator

from comoga.errors import Location, quoted, suggestion
from comoga.network.choices import Choice, pipe_choices
from comoga.network.faults.devices import device_faults
from comoga.network.faults.draft import LINK_SECTIONS, Draft, Item
from comoga.network.faults.plausibility import implausibilities
from comoga.network.faults.supply import supply_faults

Found = Iterator[tuple[Location, str]]

_MOST_SUGGESTION_WORK = 200_000  # ids compared, so that a file full of bad references is refused quickly


def inconsistencies(draft: Draft) -> Found:
    references = _References(draft)
    structural = [
        *_duplicates({"catalogue": draft.catalogue}, "id"),
        *_duplicates({"nodes": draft.nodes}, "id"),
        *_duplicates(draft.links, "id"),
        *_duplicates({"load_cases": draft.load_cases}, "name"),
        *_node_faults(draft),
        *_end_faults(draft, references),
    ]
    yield from structural
    yield from _option_faults(draft, references)
    yield from _group_faults(draft, references.for_sale)
    yield from _load_case_faults(draft, references)
    yield from device_faults(draft)
    yield from implausibilities(draft)
    # With a broken end or id, the nodes behind it would all be reported as cut off.
    has_graph = draft.has_sound_values("nodes", "id", "pressure") and all(
        draft.has_sound_values(section, "from", "to") for section in LINK_SECTIONS
    )
    if has_graph and not references.has_unknown_end:
        yield from supply_faults(draft)


class _References:
    """The ids that other parts may name."""

    def __init__(self, draft: Draft) -> None:
        self.nodes = {node["id"]: node for node in reversed(draft.nodes) if "id" in node}
        self.sizes = {entry["id"] for entry in draft.catalogue if "id" in entry}
        self.for_sale = [
            entry["id"]
            for index, entry in enumerate(draft.catalogue)
            if "id" in entry and ("cost" in entry or not draft.is_sound("catalogue", index))
        ]
        self.has_unknown_end = False
        self._work_left = _MOST_SUGGESTION_WORK

    def unknown(self, name: str, known: Collection[str], noun: str) -> str:
        self._work_left -= len(known)
        return f"{quoted(name)} is not {noun}." + (suggestion(name, known) if self._work_left > 0 else "")


def _duplicates(sections: dict[str, list[Item]], key: str) -> Found:
    names = [item.get(key) for items in sections.values() for item in items]
    if len(set(names)) == len(names):
        return
    seen: set[str] = set()
    for section, items in sections.items():
        for index, item in enumerate(items):
            if key in item:
                if item[key] in seen:
                    yield (section, index, key), f"is used twice. Give each one its own {key}"
                seen.add(item[key])


def _node_faults(draft: Draft) -> Found:
    for index, node in enumerate(draft.nodes):
        if "pressure" in node and node.get("demand"):
            yield (
                ("nodes", index, "demand"),
                "a pressure source cannot have a demand too. Put the demand on a node beside it",
            )
        if ("x" in node) != ("y" in node) and draft.is_sound("nodes", index):
            yield ("nodes", index, "y" if "x" in node else "x"), "is missing. Give both x and y, or neither"


def _end_faults(draft: Draft, references: _References) -> Found:
    if not draft.is_sound("nodes"):
        return
    for section, noun in LINK_SECTIONS.items():
        for index, link in enumerate(draft.links[section]):
            for key in ("from", "to"):
                if key in link and link[key] not in references.nodes:
                    references.has_unknown_end = True
                    yield (section, index, key), references.unknown(link[key], references.nodes, "a node")
            if "from" in link and link["from"] == link.get("to"):
                yield (section, index, "to"), f"the {noun} runs from {quoted(link['from'])} to itself"


def _option_faults(draft: Draft, references: _References) -> Found:
    if not draft.is_sound("catalogue"):
        return
    needs_catalogue = []
    for index, pipe in enumerate(draft.pipes):
        existing = pipe.get("existing")
        if existing is not None and existing not in references.sizes:
            message = references.unknown(existing, references.sizes, "in the catalogue")
            yield ("pipes", index, "existing"), message
        if existing is not None and pipe.get("optional"):
            yield ("pipes", index, "optional"), "an existing pipe cannot be optional. Remove one of the two"
        for size in pipe.get("sizes", ()):
            if size not in references.sizes:
                yield (
                    ("pipes", index, "sizes"),
                    references.unknown(size, references.sizes, "in the catalogue"),
                )
            elif size not in references.for_sale and size != existing:
                yield ("pipes", index, "sizes"), f"{quoted(size)} has no cost, so it cannot be chosen"
        if existing is None and "sizes" not in pipe and draft.is_sound("pipes", index):
            needs_catalogue.append(pipe)
    if needs_catalogue and not references.for_sale:
        first = quoted(needs_catalogue[0].get("id"))
        yield ("catalogue",), f"has no entry with a cost, so new pipes such as {first} have no size to take"


def _group_faults(draft: Draft, for_sale: list[str]) -> Found:
    shared: dict[str, frozenset[Choice]] = {}
    for index, pipe in enumerate(draft.pipes):
        if "group" not in pipe or not draft.is_sound("pipes", index):
            continue
        own = pipe_choices(pipe.get("existing"), pipe.get("sizes"), pipe.get("optional", False), for_sale)
        before = shared.setdefault(pipe["group"], own)
        shared[pipe["group"]] = before & own
        if before and not before & own:
            message = f"allows no size that the other pipes of group {quoted(pipe['group'])} all allow"
            yield ("pipes", index, "group"), message


def _load_case_faults(draft: Draft, references: _References) -> Found:
    if not draft.load_cases:
        return
    knows_sources = draft.has_sound_values("nodes", "pressure", "demand")
    links = {
        section: {link["id"]: link for link in own if "id" in link} for section, own in draft.links.items()
    }
    with_setting = [
        *links["regulators"],
        *(name for name, c in links["compressors"].items() if "ratio" not in c),
    ]
    lists: dict[str, tuple[Collection[str], str]] = {
        **{f"closed_{section}": (links[section], f"a {noun}") for section, noun in LINK_SECTIONS.items()},
        "outlet_pressures": (with_setting, "a regulator, or a compressor with an outlet_pressure"),
    }
    for index, case in enumerate(draft.load_cases):
        for key, (known, noun) in lists.items():
            for name in case.get(key, ()):
                if name not in known:
                    yield ("load_cases", index, key), references.unknown(name, known, noun)
        for key in ("demands", "closed_sources", "source_pressures"):
            for name in case.get(key, ()):
                if name not in references.nodes:
                    yield ("load_cases", index, key), references.unknown(name, references.nodes, "a node")
                elif knows_sources and (fault := _misplaced(key, references.nodes[name], case)):
                    yield ("load_cases", index, key), f"{quoted(name)} {fault}"


def _misplaced(key: str, node: Item, case: Item) -> str | None:
    """Why a load case may not list this node under `key`."""
    if "pressure" in node:
        return "is a pressure source, which has no demand" if key == "demands" else None
    if key == "source_pressures":
        return "is not a pressure source"
    feeds = min(node.get("demand", 0), case.get("demands", {}).get(node["id"], 0)) < 0
    return "is not a source" if key == "closed_sources" and not feeds else None
