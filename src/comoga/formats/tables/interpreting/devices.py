"""Regulators, compressors, pumps and valves, whether in tables of their own or among the pipes and nodes."""

from collections.abc import Iterator
from functools import lru_cache

from comoga.errors import Fault, InputError, quoted, suggestion
from comoga.formats.options import ignore_option
from comoga.formats.source import Bore, InputWarning, Item, Unreadable
from comoga.formats.tables import columns
from comoga.formats.tables.naming.states import State
from comoga.formats.tables.naming.titles import equipment_named
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Record, Records, by_table, ids_of, labels_of
from comoga.network.problem import derived_bore

NO_TANKS = (
    "comoga does not model a tank. Make it a pressure source at its lowest level, or a demand as it fills"
)

_LAYOUTS = {"regulator": columns.REGULATORS, "compressor": columns.COMPRESSORS, "pump": columns.PUMPS}
_ONLY_FOR_DEVICES = ("outlet_pressure", "min_differential", "ratio", "max_ratio", "curve", "capacity")
_CAPS = Vocabulary(
    """(?:end_?)?cap stop_end blank_end blind_flange *endkappe kappe blindflansch bouchon tapon tappo fondello
    eindkap"""
)
_kind_named = lru_cache(maxsize=256)(equipment_named)


def _kind(record: Record) -> str | None:
    stated = record.values.pop("type", None)
    if isinstance(stated, str) and record.table.is_of_valves:
        return _kind_named(stated) or _kind_named(f"{stated} valve")  # as `Check` is among valves
    return (_kind_named(stated) if isinstance(stated, str) else None) or record.table.equipment


@lru_cache(maxsize=256)
def _is_cap(kind: str, title: str) -> bool:
    return _CAPS.is_in(kind) or _CAPS.is_whole(title)


def separate_devices(records: Records) -> Iterator[str]:
    """Moves each row of the pipes whose type is a device to that device's list. A valve stays a pipe."""
    pipes, unused = [], []
    for record in records["pipes"]:
        kind, values = _kind(record), record.values
        if layout := _LAYOUTS.get(kind or ""):
            record.values = {key: value for key, value in values.items() if layout.column(key)}
            records[layout.name].append(record)
            continue
        if kind == "tank":
            raise InputError([Fault(record.place("type"), NO_TANKS)])
        if kind:
            _make_valve(record, kind)
        if not values.keys().isdisjoint(_ONLY_FOR_DEVICES):
            unused += [record] if values.get("outlet_pressure") or values.get("curve") else []
            record.values = {key: value for key, value in values.items() if key not in _ONLY_FOR_DEVICES}
        pipes.append(record)
    records["pipes"] = pipes
    for table, rows in by_table(unused):
        at = table.position("outlet_pressure")
        if at is not None and table.headings[at].is_guess and len(rows) == len(table.body) > 1:
            continue  # on every row, it is the pressure that was worked out for the pipe's end
        yield InputWarning(
            f"{table.grid.name}: {labels_of(rows)} have a device's setting, but were read as pipes. If they "
            "are devices, give them the type regulator, compressor or pump",
            pipes=ids_of(rows),
        )


def separate_feeding_stations(records: Records) -> Iterator[str]:
    """Among regulators with an inlet and an outlet, the station that feeds them all often has no inlet."""
    regulators = records["regulators"]
    feeding = [
        one
        for one in regulators
        if {"to", "outlet_pressure"} <= one.values.keys()
        and one.values.keys().isdisjoint(("from", "geometry", "optional", "models"))
        and one.table.has("from")
    ]
    moved = set(map(id, feeding))
    records["regulators"] = [one for one in regulators if id(one) not in moved]
    for table, rows in by_table(feeding):
        said = f"{table.grid.name}: {labels_of(rows)} have no inlet, and so are sources"
        is_fed = any(row.values.get("pressure") for row in records["nodes"] + records["sources"])
        yield (
            InputWarning(f"{said}. If pipes feed them, name their inlets") if is_fed or feeding[1:] else said
        )
    for station in feeding:
        own = {"node": station.values["to"], "pressure": station.values["outlet_pressure"], "backflow": False}
        station.values = own | {key: station.values[key] for key in ("capacity",) if key in station.values}
        records["sources"].append(station)


def _make_valve(record: Record, kind: str) -> None:
    record.is_valve = True
    if "geometry" not in record.values:
        record.values.setdefault("length", 0.0)
    if kind == "check valve":
        record.values["check_valve"] = True


def settle_equipment_at_nodes(nodes: list[Record]) -> Iterator[str]:
    """A governor with a pressure is a source, and an open valve changes nothing. Others need two sides."""
    faults, one_way = [], []
    for node in nodes:
        node.is_cap = _is_cap(str(node.values.get("type", "")), node.table.grid.title)
        kind, values = _kind(node), node.values
        if kind in ("valve", "check valve") and "geometry" in values and node.state is not State.ABANDONED:
            values |= {"type": kind, **({"closed": True} if node.state is State.CLOSED else {})}
            node.state = None  # the map shows which pipe it is on
            continue
        if (
            kind in (None, "valve")
            or "pressure" in values
            or values.get("demand")
            or node.state is State.ABANDONED
        ):
            continue
        if kind == "check valve":
            one_way.append(node)
            continue
        name = f", {kind} {quoted(values['id'])}" if "id" in values else ""
        message = (
            f"a {kind} has two sides. List it in the table {kind}s, from its inlet node to its outlet node, "
            "or give this node a pressure to make it a source"
        )
        faults.append(Fault(node.place("type") + name, NO_TANKS if kind == "tank" else message))
    if faults:
        raise InputError(faults)
    for table, rows in by_table(one_way):
        yield InputWarning(
            f"{table.grid.name}: {labels_of(rows)} are check valves, but a node has no direction. "
            "Set check_valve to yes on the pipe",
            nodes=ids_of(rows),
        )


def fold_valves(records: Records) -> Iterator[str]:
    """A valve acts on the pipe that it names or lies along. Between other nodes it is a short pipe."""
    pipes = records["pipes"] if records["valves"] else []
    by_id = {pipe.values.get("id"): pipe for pipe in pipes}
    by_ends = {(pipe.values.get("from"), pipe.values.get("to")): pipe for pipe in pipes}
    unplaced = []
    for valve in records["valves"]:
        kind, values = _kind(valve) or "valve", valve.values
        ends = values.get("from"), values.get("to")
        is_closed = valve.state in (State.CLOSED, State.ABANDONED)
        pipe = by_id.get(values["pipe"]) if "pipe" in values else None
        if pipe is None and None not in ends:
            pipe = by_ends.get(ends) or (None if kind == "check valve" else by_ends.get(ends[::-1]))
        if kind in _LAYOUTS or (kind == "check valve" and pipe is None and ends[::-1] in by_ends):
            unplaced.append(valve)
        elif pipe is None and None not in ends:
            valve.values = {key: values[key] for key in ("id", "from", "to") if key in values}
            valve.values |= {"closed": True} if is_closed else {}
            _make_valve(valve, kind)
            records["pipes"].append(valve)
        elif pipe is None:
            unplaced += [valve] if is_closed or kind == "check valve" else []
        elif valve.state is State.CLOSED:
            pipe.values["closed"] = True
        elif kind == "check valve":
            pipe.values["check_valve"] = True
    for table, rows in by_table(unplaced):
        yield InputWarning(
            f"{table.grid.name}: left out {labels_of(rows)}, which may stop or limit the flow. Name each "
            "valve's pipe in a column pipe, and list regulators in their own table, or give "
            f"{ignore_option(table.grid.title)}"
        )


def widen_valves(records: Records) -> None:
    """A valve that states no size is as wide as the widest pipe or size, so that it limits nothing."""
    bare = [
        p
        for p in records["pipes"]
        if p.is_valve and p.values.keys().isdisjoint(("bore", "existing", "sizes"))
    ]
    if not bare:
        return
    bores = [pipe.values["bore"] for pipe in records["pipes"] if "bore" in pipe.values]
    for entry in (record.values for record in records["catalogue"]):
        if isinstance(diameter := entry.get("diameter") or derived_bore(entry), float):
            bores.append(Bore(diameter, None, name=str(entry.get("id")), is_sure=True))
    widest = max(bores, key=lambda bore: bore.diameter, default=None)
    for valve in bare:
        valve.values |= {"bore": widest._replace(stays=True)} if widest else {}


def fold_models(records: Records) -> None:
    """A model is for the regulator that it names, those that list it, or else all without a capacity."""
    regulators = {regulator.values.get("id"): regulator for regulator in records["regulators"]}
    own: dict[object, list[Item]] = {}
    faults = []
    for model in records["regulator_models"] if regulators else ():
        name = model.values.pop("regulator", None)
        unread = {key: value.reason for key, value in model.values.items() if isinstance(value, Unreadable)}
        if name is not None and name not in regulators:
            unread["regulator"] = (
                f"{quoted(name)} is not a regulator.{suggestion(str(name), map(str, regulators))}"
            )
        faults += [Fault(f"{model.place(key)}, {key}", reason) for key, reason in unread.items()]
        own.setdefault(name, []).append(model.values)
    shared = {model.get("id"): model for model in own.get(None, ())}
    for name, regulator in regulators.items():
        values = regulator.values
        allowed = values.pop("models", None)
        if isinstance(allowed, list):
            unknown = [one for one in allowed if one not in shared]
            faults += [
                Fault(f"{regulator.place('models')}, models", f"{quoted(one)} is not a model")
                for one in unknown
            ]
            values["models"] = [shared[one] for one in allowed if one in shared]
        elif allowed or (name is not None and name in own):
            values["models"] = allowed or own[name]
        elif shared and "capacity" not in values:
            values["models"] = list(shared.values())
    if faults:
        raise InputError(faults)


def fold_inlet_limits(records: Records) -> Iterator[str]:
    """The least pressure that a regulator needs at its inlet is a limit at that node."""
    limited = [one for one in records["regulators"] if "min_inlet_pressure" in one.values]
    nodes = {node.values.get("id"): node.values for node in records["nodes"]} if limited else {}
    for regulator in limited:
        least, name = regulator.values.pop("min_inlet_pressure"), regulator.values.get("from")
        inlet, setting = nodes.get(name, {}), regulator.values.get("outlet_pressure")
        if isinstance(held := inlet.get("pressure"), float) and held < least:
            yield InputWarning(
                f"{regulator.place('min_inlet_pressure')}: the regulator needs {least:g} at its inlet, but "
                f"the source {quoted(name)} is held at {held:g}",
                nodes=[name],
            )
        elif held is None and isinstance(setting, float) and least > setting:
            own = inlet.setdefault("min_pressure", least)
            inlet["min_pressure"] = max(own, least) if isinstance(own, float) else own
