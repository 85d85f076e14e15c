"""A pandapipes network as a problem, in bar, kg/s, m and mm."""

from collections.abc import Iterator

from comoga.errors import Fault, InputError, printable, quoted
from comoga.formats.pandapipes.fluid import FileFluid
from comoga.formats.pandapipes.frames import elements_of, is_table, unwrapped
from comoga.formats.pandapipes.layout import LOG_KEY
from comoga.formats.pandapipes.network import MEANINGS, FileNetwork
from comoga.formats.simulators.carried_log import notes_in
from comoga.formats.source import InputWarning, Item, Source, Taken, listed
from comoga.formats.text import refusal
from comoga.network.laws import DARCY_LAWS

_AS_TWO_ENDS = "Put an ext_grid at its outlet and a sink at its inlet"
_AS_TWO_LOADS = "Put a sink of its flow at its inlet, and a source at its outlet"
_UNSUPPORTED = {
    "circ_pump_mass": f"a circulation pump. {_AS_TWO_ENDS}",
    "circ_pump_pressure": f"a circulation pump. {_AS_TWO_ENDS}",
    "flow_control": f"a flow controller. {_AS_TWO_LOADS}",
    "heat_consumer": f"a heat consumer. {_AS_TWO_LOADS}",
    "mass_storage": "a mass storage. Make it a sink while it fills, or a source while it empties",
    "heat_exchanger": "a heat exchanger. Make it an open valve with the same loss_coefficient",
}
_NEWEST = (0, 16)
_TURBULENT_FROM = 2320.0  # pandapipes has no transition, and takes all flow for turbulent


def is_pandapipes(document: object) -> bool:
    return isinstance(document, dict) and "_object" in document and "_class" in document


def read_pandapipes(document: Item, name: str, notes: list[str]) -> Source:
    net = unwrapped(document, name)
    if document["_class"] != "pandapipesNet" or not isinstance(net, dict):
        raise refusal(name, f"holds a {quoted(document['_class'])}, not a pandapipes network")
    if faults := list(_other_tables(net, name, notes)):
        raise InputError(faults)
    parts = str(net.get("version")).split(".")[:2]
    if tuple(int(part) for part in parts if part.isdecimal() and len(part) < 9) > _NEWEST:
        notes.append(f"{name} is from pandapipes {quoted(net['version'])}, newer than any that comoga knows")
    notes += notes_in(log if isinstance(log := net.get(LOG_KEY), list) else ())
    fluid = FileFluid(net, name)
    network = FileNetwork(net, fluid, name, notes)
    problem: Item = {
        "name": net["name"] if isinstance(net.get("name"), str) else "",
        "units": {"pressure": "bar", "flow": "kg/s"},
        "fluid": fluid.stated(network.temperature_k),
        "flow_law": {"name": _law(net, name, notes), "turbulent_from": _TURBULENT_FROM},
        "limits": {"upstream_rule": fluid.is_gas},
        "nodes": list(network.nodes.values()),
        "pipes": network.pipes,
        **network.devices,
    }
    if fluid.is_gas:
        problem["fluid"] |= fluid.compressibility(max(node.get("pressure", 0) for node in problem["nodes"]))
    if "compressors" in problem or "pumps" in problem:
        notes.append(
            f"{name}: a pump or compressor shuts against backward flow, which pandapipes lets through"
        )
    notes += [Taken(f"{name} table {table}", meaning=MEANINGS[table]) for table in network.tables_read]
    notes.append(f"{name}: pressures are in bar and flows in kg/s, as in pandapipes")
    return Source(name, problem, notes, network.place, network.bores)


def _other_tables(net: Item, name: str, notes: list[str]) -> Iterator[Fault]:
    """Refuses each unsupported component that is in service, and notes the other tables that are not read."""
    for table, stored in net.items():
        if table in MEANINGS or table.startswith(("res_", "_")) or "geodata" in table or not is_table(stored):
            continue
        if not (elements := elements_of(net, table, name)):
            continue
        is_component = table in _UNSUPPORTED or any("junction" in column for column in elements[0].values)
        if table == "controller":
            if any(element.values.get("in_service") is not False for element in elements):
                message = "controllers are not run, so only the tables' own loads and settings are checked"
                notes.append(InputWarning(f"{name}: {message}. Put the heaviest in the tables"))
        elif not is_component:
            notes.append(f"{name}: the table {quoted(table)} names no junction, and is ignored")
        elif not (working := [element for element in elements if element.in_service]):
            indices = listed([element.index for element in elements])
            notes.append(f"{name}: left out as out of service, {printable(table[:60])} {indices}")
        else:
            what = _UNSUPPORTED.get(table, f"the component {quoted(table)}. Take it out of service")
            yield from (Fault(element.place, f"comoga does not model {what}") for element in working)


def _law(net: Item, name: str, notes: list[str]) -> str:
    options = unwrapped(net.get("user_pf_options"), name)
    model = options.get("friction_model") if isinstance(options, dict) else None
    if model in DARCY_LAWS:
        return str(model)
    notes.append(
        f'{name}: friction follows colebrook. To compare, run pandapipes with friction_model="colebrook"'
    )
    return "colebrook"
