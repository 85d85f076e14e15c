"""What status columns and titles say: abandoned things are left out, and closed pipes carry nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from comoga.errors import quoted
from comoga.formats.options import ignore_option
from comoga.formats.source import InputWarning, LeftOut, listed
from comoga.formats.tables import columns
from comoga.formats.tables.cells import flag_of, is_flag
from comoga.formats.tables.naming.glossary import terms_of
from comoga.formats.tables.naming.states import State, position_named, state_named
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.records import Record, Records, by_table, ids_of, labels_of
from comoga.formats.tables.table import Table

# What yes and no mean in each column.
_FLAGGED = {
    "status": (State.LIVE, State.UNKNOWN),
    "valve": (State.UNKNOWN, State.LIVE),
    "in_service": (State.LIVE, State.ABANDONED),
    "closed": (State.CLOSED, State.LIVE),
    "shut": (State.CLOSED, State.LIVE),
    "abandoned": (State.ABANDONED, State.LIVE),
    "proposed": (State.PROPOSED, State.LIVE),
}
_POSITION = Vocabulary("*position *status *state *stellung etat*")
_IDLE = (State.CLOSED, State.ABANDONED)
_DEVICES = tuple(layout.name for layout in columns.DEVICE_LAYOUTS)
_CLOSED_IN_CASES = {"pipes": "closed_pipes", "nodes": "closed_sources"}
_CLOSED_IN_CASES |= {name: f"closed_{name}" for name in _DEVICES}


def read_states(records: Records) -> Iterator[str]:
    """Sets each record's `state` from its table's title and its status columns, and takes those out."""
    for section in records.values():
        for table, rows in by_table(section):
            for record in rows if table.state is not State.UNKNOWN else ():
                record.state = table.state
            for key in filter(table.has, columns.STATE_KEYS):
                yield from _read_column(table, key, rows)


def _read_column(table: Table, key: str, rows: list[Record]) -> Iterator[str]:
    by_text: dict[str, list[Record]] = defaultdict(list)
    for record in rows:
        if key in record.values:
            by_text[record.values.pop(key)].append(record)
    unknown = []
    # A position of 0 is shut in one GIS, and open in another.
    is_position = key == "valve" and _POSITION.is_in(table.header(key))
    is_of_a_valve = table.is_of_valves and "position" in terms_of(table.header(key))
    for text, same in by_text.items():
        state = (
            _FLAGGED[key][not flag_of(text)]
            if key in _FLAGGED and is_flag(text) and text.casefold() not in ("on", "off") and not is_position
            else (position_named if is_of_a_valve else state_named)(text)
        )
        if state is State.UNKNOWN:
            unknown.append(text)
        for record in same if state is not State.UNKNOWN else ():
            record.state = max(record.state or state, state, key=lambda one: one.value)
    # A word on every row tells none apart.
    if unknown and (is_position or len(by_text[unknown[0]]) < max(len(rows), 2)):
        name, meant = table.header(key), [record for text in unknown for record in by_text[text]]
        yield InputWarning(
            f"{table.grid.name}: the column {quoted(name)} holds {listed(unknown)}, which comoga took to "
            f"mean in service. Write live, closed or abandoned, or give {ignore_option(name)}",
            nodes=ids_of(meant) if table.layout is columns.NODES else (),
            pipes=ids_of(meant) if table.layout is columns.PIPES else (),
        )


def leave_out_idle(records: Records, *, is_sizing: bool) -> Iterator[str]:
    """With `is_sizing`, proposed pipes get their sizes from a catalogue, and are not taken as built."""
    for pipe in records["pipes"]:
        if pipe.state is State.CLOSED:
            pipe.values["closed"] = True
    for section in ("pipes", "loads", "sources", *_DEVICES):
        idle = (State.ABANDONED,) if section == "pipes" else _IDLE
        if gone := [record for record in records[section] if record.state in idle]:
            records[section] = [record for record in records[section] if record.state not in idle]
            if section in _DEVICES:  # on a map, the two sides of each must stay apart
                records.setdefault("idle_devices", []).extend(gone)
            _forget(records, section, set(ids_of(gone)) - set(ids_of(records[section])))
            for table, rows in by_table(gone):
                yield LeftOut(f"{table.grid.name}: left out {labels_of(rows)}, as out of service")
    yield from _idle_nodes(records)
    yield from _proposals(records, is_sizing)


def _forget(records: Records, section: str, gone: set[str]) -> None:
    """A load case need not close what is always out of service."""
    key = _CLOSED_IN_CASES.get(section, "")
    for values in (case.values for case in records["load_cases"]):
        if isinstance(values.get(key), list):
            values[key] = [name for name in values[key] if name not in gone]


def _idle_nodes(records: Records) -> Iterator[str]:
    idle = [node for node in records["nodes"] if node.state in _IDLE]
    if not idle:
        return
    ends = Counter(ids_of(records["pipes"], "from") + ids_of(records["pipes"], "to"))
    sources = [node for node in idle if node.values.get("pressure")]
    loads = [node for node in idle if node.values.get("demand")]
    terminals = set(map(id, sources + loads))
    passing = [
        node
        for node in idle
        if id(node) not in terminals and (node.state is State.CLOSED or ends[node.values.get("id", "")] > 1)
    ]
    _forget(records, "nodes", set(ids_of(sources)))
    for node in idle:
        for key in ("pressure", "demand", "capacity", "backflow", "customers", "type"):
            node.values.pop(key, None)
    for table, rows in by_table(sources):
        yield LeftOut(
            f"{table.grid.name}: the sources {labels_of(rows)} are out of service, and supply nothing"
        )
    for table, rows in by_table(loads):
        yield InputWarning(
            f"{table.grid.name}: left out the demands of {labels_of(rows)}, as out of service. If they may "
            f"be needed again, change their status",
            nodes=ids_of(rows),
        )
    for table, rows in by_table(passing):
        yield InputWarning(
            f"{table.grid.name}: {labels_of(rows)} are closed or out of service, but a node cannot stop the "
            "flow. Set the status of the pipes there to closed",
            nodes=ids_of(rows),
        )
    records["nodes"] = [
        node
        for node in records["nodes"]
        if node.state not in _IDLE or ends[node.values.get("id", "")] or not node.table.grid.is_layer
    ]


def _proposals(records: Records, is_sizing: bool) -> Iterator[str]:
    """Beside pipes that are laid, one that is only proposed may be what makes the network pass."""
    pipes = records["pipes"]
    if all(pipe.state is State.PROPOSED for pipe in pipes):
        return
    proposed = [pipe for pipe in pipes if pipe.state is State.PROPOSED]
    for pipe in pipes if proposed else ():
        if pipe.state is not State.PROPOSED and "bore" in pipe.values:
            pipe.values["bore"] = pipe.values["bore"]._replace(stays=True)
    built = [
        pipe for pipe in proposed if "existing" in pipe.values or ("bore" in pipe.values and not is_sizing)
    ]
    sources = [
        n
        for n in records["nodes"] + records["sources"]
        if n.state is State.PROPOSED and "pressure" in n.values
    ]
    for table, rows in by_table(built + sources):
        is_pipes = table.layout is columns.PIPES
        yield InputWarning(
            f"{table.grid.name}: {labels_of(rows)} are only proposed, and were taken as built. To check the "
            "network without them, set their status to closed",
            nodes=() if is_pipes else ids_of(rows),
            pipes=ids_of(rows) if is_pipes else (),
        )


def capped_joints(records: Records) -> Iterator[str]:
    """A main that was cut and capped is often still drawn in one piece, with its caps as points on it."""
    caps = [node for node in records["nodes"] if node.is_cap]
    ends = Counter(ids_of(records["pipes"], "from") + ids_of(records["pipes"], "to")) if caps else Counter()
    return cap_warnings([cap for cap in caps if ends[cap.values.get("id", "")] > 1])


def cap_warnings(caps: list[Record]) -> Iterator[str]:
    for table, rows in by_table(caps):
        yield InputWarning(
            f"{table.grid.name}: {labels_of(rows)} are caps, but a main runs on through them. If it is cut "
            "there, part its ends, or give it the status closed",
            nodes=ids_of(rows),
        )
