"""A network as a pandapipes file: the user's own if there is one, or else a new one."""

import re
from collections.abc import Sequence
from itertools import count

from comoga.formats.json_text import parse_json
from comoga.formats.pandapipes.devices import DeviceStates, add_devices
from comoga.formats.pandapipes.layout import Rows, empty_tables, file_text
from comoga.formats.pandapipes.reading import is_pandapipes, read_pandapipes
from comoga.formats.pandapipes.resizing import LEAST_ROUGHNESS_MM, resized
from comoga.formats.simulators.original import original_of
from comoga.formats.simulators.snapshot import Sizes, Snapshot, pipe_entries, sizes_or_widest, snapshot_of
from comoga.formats.source import Source, listed, tidy
from comoga.formats.text import refusal
from comoga.network.laws import DARCY_LAWS
from comoga.network.problem import Problem
from comoga.network.units import PASCALS

_INDEX = "(0|[1-9][0-9]{0,6})"  # pandapipes makes arrays as long as the largest index
_LEAST_LOSS = 1e-3


def pandapipes_file(problem: Problem, sizes: Sizes | None, name: str, notes: list[str]) -> bytes:
    sizes = sizes_or_widest(problem, sizes, notes)
    if None not in sizes.values() and (own := original_of(problem, _read, notes)):
        return resized(own, pipe_entries(problem, sizes), notes)
    law = problem.flow_law
    if law.name not in DARCY_LAWS or law.efficiency != 1:
        message = f"pandapipes has only {' and '.join(DARCY_LAWS)}, at an efficiency of 1"
        raise refusal(name, f"{message}, so its pressures would differ. Change the flow law, or the format")
    if others := [pipe.id for pipe in problem.pipes if pipe.flow_law not in (None, law.name)]:
        raise refusal(name, f"pandapipes has one flow law for all pipes, but {listed(others)} have their own")
    snapshot, tables = snapshot_of(problem, sizes, notes), empty_tables()
    states = DeviceStates(snapshot, notes)
    junctions = _add_junctions(snapshot, states, tables)
    _add_pipes(snapshot, states, junctions, tables)
    pump_types = add_devices(snapshot, states, junctions, tables)
    return file_text(snapshot, tables, pump_types).encode()


def _read(text: str) -> Source:
    document = parse_json(text, "")
    if not is_pandapipes(document):
        raise refusal("", "is not a pandapipes file")
    return read_pandapipes(document, "", [])


def _indices(ids: Sequence[str], prefix: str = "") -> dict[str, int]:
    """An id that is an index stays that index, so a network from pandapipes goes back as it came."""
    own = {name: int(index[1]) for name in ids if (index := re.fullmatch(prefix + _INDEX, name))}
    fresh = count(max(own.values(), default=-1) + 1)
    return {name: own[name] if name in own else next(fresh) for name in ids}


def _add_junctions(snapshot: Snapshot, states: DeviceStates, tables: dict[str, Rows]) -> dict[str, int]:
    scales, kelvin = snapshot.scales, snapshot.fluid.temperature_k
    indices = _indices([junction.node.id for junction in snapshot.junctions])
    bar = scales.pressure_pa / PASCALS["bar"]
    nominal = tidy(bar * max(j.pressure for j in snapshot.junctions if j.pressure is not None))
    for junction in snapshot.junctions:
        node, index = junction.node, indices[junction.node.id]
        label = node.name if node.id == str(index) else node.id
        height = tidy((node.elevation or 0.0) * scales.length_m)
        tables["junction"][index] = [label, nominal, kelvin, height, True, "junction"]
        if node.x is not None:
            tables["junction_geodata"][index] = [node.x, node.y]
        if junction.pressure is not None:
            grids = tables["ext_grid"]
            grids[len(grids)] = [
                label,
                index,
                tidy(junction.pressure * bar),
                kelvin,
                node.id not in states.shut_sources,
                "pt",
            ]
        elif junction.demand:
            table = "sink" if junction.demand > 0 else "source"
            mass = tidy(abs(junction.demand) * scales.flow_m3_s * snapshot.fluid.density_kg_m3)
            tables[table][len(tables[table])] = [label, index, mass, 1.0, True, table]
    return indices


def _add_pipes(
    snapshot: Snapshot, states: DeviceStates, junctions: dict[str, int], tables: dict[str, Rows]
) -> None:
    """A pipe of no length is a valve."""
    scales, kelvin = snapshot.scales, snapshot.fluid.temperature_k
    pipes = _indices([link.pipe.id for link in snapshot.links if link.pipe.length])
    valves = _indices([link.pipe.id for link in snapshot.links if not link.pipe.length], "valve ")
    closing_loops = _lossless_loop_closers(snapshot)
    for link in snapshot.links:
        pipe, loss = link.pipe, link.pipe.loss_coefficient
        ends = [pipe.id, junctions[pipe.start], junctions[pipe.end]]
        bore, roughness = (
            tidy(d * scales.diameter_m * 1e3) for d in (link.size.diameter, link.size.roughness or 0)
        )
        is_open = link.is_open and pipe.id not in states.shut_links
        if pipe.length:
            length = tidy(pipe.length * scales.length_m / 1e3)
            physics = [length, bore, None, roughness or LEAST_ROUGHNESS_MM, loss, 0.0, kelvin, 1]
            tables["pipe"][pipes[pipe.id]] = [*ends, None, *physics, is_open, "pipe"]
            if pipe.geometry:
                tables["pipe_geodata"][pipes[pipe.id]] = [pipe.geometry]
        else:
            loss = _LEAST_LOSS if pipe.id in closing_loops else loss
            tables["valve"][valves[pipe.id]] = [*ends, "ju", bore, is_open, loss, "valve"]


def _lossless_loop_closers(snapshot: Snapshot) -> set[str]:
    """The valves that close a loop without any loss, round which pandapipes could not share out the flow."""
    from scipy.cluster.hierarchy import DisjointSet

    valves = [link.pipe for link in snapshot.links if link.is_open and not link.pipe.length]
    sources = [junction.node.id for junction in snapshot.junctions if junction.pressure is not None]
    joined = DisjointSet([*sources, *(end for valve in valves for end in (valve.start, valve.end))])
    for source in sources:
        joined.merge(sources[0], source)
    return {v.id for v in valves if not v.loss_coefficient and not joined.merge(v.start, v.end)}
