"""The user's own pandapipes file with new sizes. Its other columns, its names and its idle parts stay."""

import json
from collections.abc import Mapping

from comoga.formats.json_text import parse_json
from comoga.formats.pandapipes.frames import finite, index_text, is_table, unwrapped
from comoga.formats.source import Item, tidy
from comoga.formats.text import decode
from comoga.network.problem import CatalogueEntry

LEAST_ROUGHNESS_MM = 1e-6  # pandapipes starts from the logarithm of the roughness


def resized(content: bytes, entries: Mapping[str, CatalogueEntry], notes: list[str]) -> bytes:
    document = parse_json(decode(content, "", []), "")
    net = unwrapped(document, "")
    pipes = unwrapped(net.get("pipe"), "")
    if not entries or "data" not in pipes:
        return content
    changed = False
    for position, index in enumerate(pipes["index"]):
        cells = list(zip(map(str, pipes["columns"]), pipes["data"][position], strict=True))
        if (entry := entries.get(index_text(index))) and (changes := _changes(dict(cells), entry)):
            pipes["data"][position] = [changes.get(column, value) for column, value in cells]
            changed = True
    if not changed:
        return content
    _store(net, "pipe", pipes)
    _clear_results(net, notes)
    document["_object"] = json.dumps(net) if isinstance(document["_object"], str) else net
    return (json.dumps(document, indent=2) + "\n").encode()


def _changes(row: Item, entry: CatalogueEntry) -> Item:
    """What a pipe's row needs to be of this size. A standard type would name the old one."""
    column, scale = ("inner_diameter_mm", 1) if "inner_diameter_mm" in row else ("diameter_m", 1e3)
    bore, roughness = tidy((finite(row[column]) or 0) * scale), finite(row["k_mm"])
    if (bore, roughness) == (entry.diameter, entry.roughness):
        return {} if roughness else {"k_mm": LEAST_ROUGHNESS_MM}
    return {
        column: tidy(entry.diameter / scale),
        "k_mm": entry.roughness or LEAST_ROUGHNESS_MM,
        "outer_diameter_mm": entry.outside_diameter,
        "std_type": None,
    }


def _clear_results(net: Item, notes: list[str]) -> None:
    results = {
        table: unwrapped(net[table], "") for table in net if table[:4] == "res_" and is_table(net[table])
    }
    stale = {
        table: frame for table, frame in results.items() if isinstance(frame, dict) and frame.get("data")
    }
    for table, frame in stale.items():
        _store(net, table, frame | {"index": [], "data": []})
    if stale:
        net["converged"] = False
        notes.append("the file's results were for the old sizes, and are cleared. Run pipeflow again")


def _store(net: Item, table: str, frame: Item) -> None:
    if "_object" not in net[table]:
        net[table] = frame
        return
    net[table]["_object"] = json.dumps(frame, separators=(",", ":"))
    types = net[table].get("dtype")
    if table == "pipe" and isinstance(types, dict):  # whole numbers, if the old sizes all were
        types |= {
            column: "float64" for column in ("inner_diameter_mm", "diameter_m", "k_mm") if column in types
        }
