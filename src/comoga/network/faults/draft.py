"""The sound parts of a problem document, so that its cross-references can be checked despite other faults."""

from collections.abc import Iterable, Mapping
from itertools import chain
from types import NoneType
from typing import Any

from comoga.errors import Location

Item = dict[str, Any]

_ID_KEYS = ("id", "name", "from", "to", "existing", "group")
LINK_SECTIONS = {"pipes": "pipe", "regulators": "regulator", "compressors": "compressor", "pumps": "pump"}
_ID_LIST_KEYS = ("sizes", "closed_sources", *(f"closed_{section}" for section in LINK_SECTIONS))
_ID_MAP_KEYS = ("demands", "source_pressures", "outlet_pressures")
_HOLDING_IDS = {*_ID_KEYS, *_ID_LIST_KEYS, *_ID_MAP_KEYS}


class Draft:
    """A document without the values that the schema refused. Every value left has its proper type."""

    def __init__(self, document: Mapping[str, Any], refused: Iterable[Location]) -> None:
        self._document = document
        self._refused: dict[Location, set[str | int]] = {}
        for path in refused:
            depth = 0 if len(path) == 1 else 2 if len(path) > 2 and isinstance(path[1], int) else 1
            self._refused.setdefault(path[:depth], set()).add(path[depth] if path else "")
        self.units, self.fluid, self.flow_law, self.limits = (
            self._section(key) for key in ("units", "fluid", "flow_law", "limits")
        )
        self.catalogue, self.nodes, self.load_cases = (
            self._items(key) for key in ("catalogue", "nodes", "load_cases")
        )
        self.links = {key: self._items(key) for key in LINK_SECTIONS}
        self.pipes = self.links["pipes"]
        is_sound = not any(path[:1] == ("diversity",) for path in self._refused) and self.is_sound(
            "diversity"
        )
        self.diversity: list[tuple[float, float]] = list(document.get("diversity", ())) if is_sound else []

    def is_sound(self, *path: str | int) -> bool:
        """Whether the schema accepted the section or item at `path`, and all that is directly in it."""
        return not self._refused or (path not in self._refused and not self._was_refused(path))

    def has_sound_values(self, section: str, *keys: str) -> bool:
        """Whether the schema accepted these keys in every item of a list."""
        in_items = (refused for path, refused in self._refused.items() if path[:1] == (section,))
        return self.is_sound(section) and all(refused.isdisjoint(keys) for refused in in_items)

    def _was_refused(self, path: Location) -> bool:
        return any(path[depth] in self._refused.get(path[:depth], ()) for depth in range(len(path)))

    def _section(self, key: str) -> Item:
        return self._sound_part(self._document.get(key), (key,))

    def _items(self, key: str) -> list[Item]:
        items = () if self._was_refused((key,)) else self._document.get(key, ())
        if not self._refused and _are_plain(items):
            return list(items)
        return [self._sound_part(item, (key, index)) for index, item in enumerate(items)]

    def _sound_part(self, value: object, path: Location) -> Item:
        if type(value) is not dict and not isinstance(value, Mapping):  # the first test is much the faster
            return {}
        refused = self._refused.get(path, ()) if self._refused else ()
        return {
            key: _with_text_ids(key, part) if key in _HOLDING_IDS and type(part) is not str else part
            for key, part in value.items()
            if part is not None and key not in refused
        }


def _are_plain(items: Any) -> bool:
    """Whether the items can serve as they are: no value is `None`, and every id is text already."""
    if type(items) is not list or set(map(type, items)) != {dict}:
        return False
    shapes = set(
        zip(chain.from_iterable(items), map(type, chain.from_iterable(map(dict.values, items))), strict=True)
    )
    return all(kind is str or (kind is not NoneType and key not in _HOLDING_IDS) for key, kind in shapes)


def _with_text_ids(key: str, value: Any) -> Any:
    if key in _ID_KEYS:
        return str(value)
    if key in _ID_LIST_KEYS:
        return [str(name) for name in value]
    if key in _ID_MAP_KEYS:
        return {str(name): number for name, number in value.items()}
    return value
