"""The pressure that feeds each node, and minimum pressures that are stated by tier or by node."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from comoga.errors import quoted
from comoga.formats.source import InputWarning, Item, counted
from comoga.formats.tables.interpreting.settings import Setting
from comoga.formats.tables.measures import Converter
from comoga.formats.tables.naming.tiers import LOW_TIERS
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Records, by_table, ids_of, labels_of
from comoga.network.doubts.loads import TIERS_APART
from comoga.network.graphs import components

_OF_THE_NETWORK = Vocabulary("system network reseau netz* red rete net")
_HIGHEST_LOW_MBAR = 200  # a part that is fed above this is in no low tier


def apply_tier_limits(records: Records, document: Item, minima: dict[str, float]) -> Iterator[str]:
    """Above the low tier, names differ by country. So a node takes the highest minimum below its feed."""
    if not minima or not isinstance(limits := document.setdefault("limits", {}), dict):
        return
    fed_at = feeding_pressures(records)
    highest_low = _HIGHEST_LOW_MBAR * Converter(document).factor("pressure", "mbar")
    lows = [least for tier, least in minima.items() if tier in LOW_TIERS]
    higher = sorted(least for tier, least in minima.items() if tier not in LOW_TIERS)

    def minimum_for(feed: float) -> float | None:
        below = [least for least in higher if least < feed]
        return max(below or (higher[:1] if feed > highest_low else []) or lows, default=None)

    by_feed = {feed: minimum_for(feed) for feed in set(fed_at.values())}
    if None not in by_feed.values():
        limits.setdefault("min_pressure", min(minima.values()))
    taken = Counter[float]()
    for values in (node.values for node in records["nodes"] if "pressure" not in node.values):
        if (
            least := by_feed.get(fed_at.get(values.get("id"), 0))
        ) is not None and "min_pressure" not in values:
            taken[least] += 1
            values |= {"min_pressure": least} if least != limits.get("min_pressure") else {}
    for least, count in sorted(taken.items()):
        yield f"by the pressure that feeds them, {counted(count, 'node')} took the minimum of {least:g}"
    feeds = sorted(filter(None, by_feed))
    if any(high >= TIERS_APART * low and by_feed[high] == by_feed[low] for low, high in pairwise(feeds)):
        yield InputWarning(
            "two pressure tiers took the same minimum. If that is wrong, give their nodes a min_pressure"
        )


def settle_general_minimum(records: Records, document: Item, given: float | None) -> Iterator[str]:
    """Where every load has a minimum of its own, the least of them serves the junctions too."""
    nodes = [node for node in records["nodes"] if isinstance(node.values.get("min_pressure"), float)]
    limits = document.get("limits", {})
    if not nodes or not isinstance(limits, dict):
        return
    general = limits.get("min_pressure") if given is None else given
    own = {node.values["min_pressure"] for node in nodes if "pressure" not in node.values}
    loads = (node.values for node in records["nodes"] if node.values.get("demand"))
    if general is None and own and all("min_pressure" in load for load in loads):
        document["limits"] = limits | {"min_pressure": min(own)}
        yield f"every load states a minimum pressure, and the other nodes take the least, {min(own):g}"
    fed = [n for n in nodes if "pressure" in n.values and n.values["min_pressure"] not in (*own, general)]
    is_adopted = bool(fed) and general is None and not own
    if is_adopted:
        document["limits"] = limits | {"min_pressure": max(node.values["min_pressure"] for node in fed)}
    headers = [table.header("min_pressure") for table, _ in by_table(records["sources"])]
    if is_adopted and headers and all(map(_OF_THE_NETWORK.is_in, headers)):
        yield f"took {quoted(headers[0])} of the sources as the network's limit"
        return
    for table, rows in by_table(fed):
        how = "took as the network's limit" if is_adopted else "ignored"
        yield InputWarning(
            f"{table.grid.name}: {how} the minimum pressure of the sources {labels_of(rows)}. If it is that "
            "limit, give it as --min-pressure. If a source can fall to it, make it that source's pressure",
            nodes=ids_of(rows),
        )


def doubt_given_minimum(stated: Setting | None, document: Item, given: float | None) -> Iterator[str]:
    """Whoever gives a lower minimum than a title states may not have seen that one."""
    least = document["limits"]["min_pressure"] if stated and stated.is_in_title else None
    if stated and isinstance(least, float) and given is not None and given < least:
        yield InputWarning(
            f"{stated.place}: the minimum pressure is {least:g}, but --min-pressure gives {given:g}"
        )


def feeding_pressures(records: Records) -> dict[object, float]:
    """For each pipe's end, the highest setting among the sources and devices that open pipes join it to."""
    index: dict[object, int] = {}
    links = [
        (index.setdefault(own.get("from"), len(index)), index.setdefault(own.get("to"), len(index)))
        for own in (pipe.values for pipe in records["pipes"])
        if not own.get("closed")
    ]
    zones = components(len(index), links).tolist()
    feeds = [(node.values.get("id"), node.values.get("pressure")) for node in records["nodes"]]
    devices = records["regulators"] + records["compressors"]
    feeds += [(device.values.get("to"), device.values.get("outlet_pressure")) for device in devices]
    highest: dict[int, float] = {}
    for node, pressure in feeds:
        if node in index and isinstance(pressure, float):
            highest[zones[index[node]]] = max(pressure, highest.get(zones[index[node]], 0))
    return {node: highest.get(zones[at], 0) for node, at in index.items()}
