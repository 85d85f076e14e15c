"""Settings that stand in for a column: the source and its pressure, and the roughness of the pipes."""

from collections.abc import Iterator, Mapping
from math import isclose

from comoga.errors import quoted
from comoga.formats.catalogues.size_names import material_of
from comoga.formats.source import InputWarning, Item, Unreadable, counted
from comoga.formats.tables.columns import SIZE_KEYS
from comoga.formats.tables.interpreting.node_roles import names_a_source
from comoga.formats.tables.interpreting.references import LINKS, id_matcher
from comoga.formats.tables.interpreting.settings import FOR_COLUMNS, ROUGHNESS, Setting, roughness_key
from comoga.formats.tables.records import CellReader, Record, Records, ids_of, value_of


def apply_design_basis(
    settings: Mapping[str, Setting], reader: CellReader, records: Records
) -> Iterator[str]:
    values: Item = {}
    for key, setting in settings.items():
        if key.startswith(FOR_COLUMNS):
            value = value_of(reader.parser(setting.heading), setting.cell)
            if isinstance(value, Unreadable):
                yield InputWarning(f"{setting.place}: ignored {key}, which {value.reason}")
            else:
                values[key] = value
    if "source_pressure" in values:
        place = settings["source_pressure"].place
        yield from _set_source(records, values["source_pressure"], values.get("source_node"), place)
    if any(key.startswith(ROUGHNESS) for key in values):
        yield from _set_roughness(records, values)


def _set_source(records: Records, pressure: float, name: str | None, place: str) -> Iterator[str]:
    rows = (row.values for section in ("nodes", "sources") for row in records[section])
    stated = [values["pressure"] for values in rows if values.get("pressure")]
    outlets = [row.values.get("outlet_pressure") for section in LINKS for row in records[section]]
    if any(isinstance(one, float) and isclose(one, pressure, rel_tol=1e-3) for one in (*stated, *outlets)):
        return
    sources, is_sure = ([], False) if stated else _sources(records, name)
    if not sources:
        reason = "the sources have others" if stated else 'no node is known as the source. Add "source_node"'
        yield InputWarning(f"{place}: ignored the source's pressure, {pressure:g}, as {reason}")
    for source in sources:
        source.values["pressure"] = pressure
        said = f"{place}: made {quoted(source.values.get('id', 'a point'))} a source at {pressure:g}"
        advice = ', which is a guess. Add the setting "source_node", or give each source its own pressure'
        yield said if is_sure else InputWarning(said + advice)


def _sources(records: Records, name: str | None) -> tuple[list[Record], bool]:
    """The node that is named, or those whose type says so, or else the only one that no pipe leads to."""
    nodes, links = records["nodes"], [link for section in LINKS for link in records[section]]
    if name is None and (typed := [node for node in nodes if names_a_source(node.values.get("type"))]):
        return typed, len(typed) == 1
    starts, ends = set(ids_of(links, "from")), set(ids_of(links, "to"))
    known = {*ids_of(nodes), *starts, *ends}
    found = starts - ends if name is None else known.intersection([id_matcher(known, {})(name)])
    if len(found) != 1:
        return [], False
    (own,) = found
    if not (listed := [node for node in nodes if node.values.get("id") == own]):
        link = next(link for link in links if own in (link.values.get("from"), link.values.get("to")))
        nodes += (listed := [Record({"id": own}, link.table, link.row)])
    return listed, name is not None or names_a_source(own)


def _set_roughness(records: Records, stated: Item) -> Iterator[str]:
    """A pipe of a size that the catalogue lists has the catalogue's."""
    entries = [entry.values for entry in records["catalogue"]]
    listed = {entry.get(key) for entry in entries for key in ("id", "diameter")} - {None}
    sized = (
        values
        for values in (pipe.values for pipe in records["pipes"])
        if (own := _sizes_of(values)) and listed.isdisjoint(own)
    )
    count = 0
    for values in (*entries, *sized):
        names = (values.get("material"), *_sizes_of(values), values.get("id") if "cost" in values else None)
        material = next(filter(None, (material_of(name) for name in names if isinstance(name, str))), None)
        roughness = stated.get(roughness_key(material), stated.get(ROUGHNESS))
        if roughness is not None and "roughness" not in values:
            values["roughness"], count = roughness, count + 1
    if count:
        yield f"{counted(count, 'row')} of the pipes and sizes took the roughness in the settings"


def _sizes_of(values: Item) -> list[object]:
    return [own for key in SIZE_KEYS if isinstance(own := values.get(key), str | float)]
