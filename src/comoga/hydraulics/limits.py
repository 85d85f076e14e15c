"""By how much solved designs break the limits, in the problem's units."""

from typing import NamedTuple

import numpy as np

from comoga.hydraulics.workspace import Workspace
from comoga.jit.arrays import Records
from comoga.jit.compiling import step
from comoga.jit.lanes import everywhere, maximum, minimum, rounded, sqrt, where

KINDS = ("min_pressure", "max_pressure", "velocity", "upstream", "disconnected", "unsolved")
MIN_PRESSURE, MAX_PRESSURE, VELOCITY, UPSTREAM, DISCONNECTED, UNSOLVED = range(len(KINDS))

STILL = 1e-6  # of the largest flow; a pipe with less has no flow, for the upstream rule
_LEAST_ABSOLUTE_PA = 1.0


class Rules(NamedTuple):
    sources: int
    """How many of the nodes, from the first, are sources."""
    is_squared: bool
    expansion_pa: float
    """A gas's volume is its base volume × this / its absolute pressure. 0 for a liquid."""
    max_velocity: float
    has_upstream_rule: bool
    pressure_unit_pa: float
    flow_unit_m3_s: float
    diameter_unit_m: float


@step
def check_pressures(rules: Rules, nodes: Records, work: Workspace) -> None:
    """Walks down the forest. Below a vacuum the pressure goes on falling, so that it still ranks designs."""
    shortfall = surplus = total = everywhere(0.0)
    per_pascal = 1.0 / rules.pressure_unit_pa
    for n in range(rules.sources):
        work.potential[n] = nodes[n].source_potential
        work.pressure[n] = nodes[n].source_pressure
    for n in range(rules.sources, len(nodes)):
        node = nodes[n]
        work.potential[n] = work.potential[node.parent] - node.direction * work.drop[node.feed]
        base = work.potential[n] * node.inverse_lift
        total += base
        if rules.is_squared:
            root = sqrt(abs(base))
            base = where(base < 0.0, -root, root)
        pressure = where(work.supplied[node.part] > 0.0, (base - node.offset_pa) * per_pascal, np.nan)
        work.pressure[n] = pressure
        shortfall = maximum(node.floor - pressure, shortfall)  # NaN changes neither
        surplus = maximum(pressure - node.ceiling, surplus)
    # After an overflow a NaN would pass for a node without supply. An infinite violation means unsolved.
    work.violations[MIN_PRESSURE] = where(abs(total) < np.inf, shortfall, np.inf)
    work.violations[MAX_PRESSURE] = surplus


@step
def check_velocities(rules: Rules, nodes: Records, pipes: Records, work: Workspace) -> None:
    fastest = everywhere(0.0)
    for p in range(len(pipes)):
        velocity = abs(work.flow[p]) * work.inverse_bore[p] * work.inverse_bore[p] * (4 / np.pi)
        if rules.expansion_pa > 0.0:
            a, b = pipes[p].start, pipes[p].end
            lower = minimum(
                work.pressure[a] * rules.pressure_unit_pa + nodes[a].air_pa,
                work.pressure[b] * rules.pressure_unit_pa + nodes[b].air_pa,
            )
            velocity *= rules.expansion_pa / maximum(lower, _LEAST_ABSOLUTE_PA)
        work.velocity[p] = velocity
        fastest = maximum(velocity, fastest)
    work.violations[VELOCITY] = maximum(fastest - rules.max_velocity, 0.0)


@step
def check_upstream(rules: Rules, nodes: Records, pipes: Records, work: Workspace) -> None:
    """Sums, over the new pipes, how much wider each is than the widest pipe that flows into its inlet."""
    widest_feed = work.tally
    largest = total = everywhere(0.0)
    for p in range(len(pipes)):
        largest = maximum(abs(work.flow[p]), largest)
    least, per_nanometre = STILL * largest, 1e-9 / rules.diameter_unit_m
    for n in range(len(nodes)):
        widest_feed[n] = 0.0
    for p in range(len(pipes)):
        a, b = pipes[p].start, pipes[p].end
        widest_feed[b] = maximum(widest_feed[b], where(work.flow[p] > least, work.bore[p], 0.0))
        widest_feed[a] = maximum(widest_feed[a], where(work.flow[p] < -least, work.bore[p], 0.0))
    for p in range(len(pipes)):
        excess = everywhere(0.0)
        if pipes[p].under_upstream_rule:
            feed = where(work.flow[p] > 0.0, widest_feed[pipes[p].start], widest_feed[pipes[p].end])
            excess = where(abs(work.flow[p]) > least, maximum(work.new_bore[p] - feed, 0.0), 0.0)
        # Whole nanometres add up exactly, so designs that tie do so in every unit.
        nanometres = rounded(excess * 1e9)
        work.excess[p] = nanometres * per_nanometre
        total += nanometres
    work.violations[UPSTREAM] = total * per_nanometre
