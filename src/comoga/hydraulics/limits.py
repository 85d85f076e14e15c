"""By how much solved designs break the limits, in the problem's units."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from comoga.hydraulics.potential import ROOT_CHANGE_RANGE, pressure_over_root
from comoga.hydraulics.solver.workspace import Workspace
from comoga.jit.arrays import Indices, Records
from comoga.jit.compiling import formula, shared, step
from comoga.jit.lanes import Lanes, Mask, any_lane, everywhere, maximum, minimum, rounded, sqrt, where
from comoga.jit.lookup import look_up

KINDS = (
    "min_pressure",
    "max_pressure",
    "velocity",
    "upstream",
    "regulator",
    "capacity",
    "rating",
    "disconnected",
    "unsolved",
)
MIN_PRESSURE, MAX_PRESSURE, VELOCITY, UPSTREAM, REGULATOR, CAPACITY, RATING, DISCONNECTED, UNSOLVED = range(
    len(KINDS)
)

STILL = 1e-6  # of the largest flow; a pipe with less has no flow, for the upstream rule
UNLIMITED_BORE_M = 1e6  # what a source or a device feeds with
_LEAST_ABSOLUTE_PA = 1.0


class Rules(NamedTuple):
    sources: int
    """How many of the nodes, from the first, hold their pressure."""
    is_squared: bool
    z_change_per_pa: float
    expansion_pa: float
    max_velocity: float
    sound_speed: float
    """Infinite for a liquid."""
    checks_velocity: bool
    has_upstream_rule: bool
    pressure_unit_pa: float
    flow_unit_m3_s: float
    diameter_unit_m: float


@shared
def base_velocity(flow: Any, inverse_bore: Any) -> Any:
    """The velocity of a liquid, or of a gas at base conditions."""
    return abs(flow) * inverse_bore * inverse_bore * (4 / np.pi)


@shared
def expansion(expansion_pa: float, z_change_per_pa: float, absolute_pa: Any) -> Any:
    """A gas's volume at this pressure, over its volume at base conditions."""
    return expansion_pa / absolute_pa + expansion_pa * z_change_per_pa


@formula
def base_pressure(rules: Rules, potential: Lanes) -> Lanes:
    """The pressure plus its offset, from a potential without its lift."""
    if not rules.is_squared:
        return potential
    root = sqrt(abs(potential))
    if rules.z_change_per_pa != 0.0:
        change = minimum(maximum(rules.z_change_per_pa * root, ROOT_CHANGE_RANGE[0]), ROOT_CHANGE_RANGE[1])
        root *= pressure_over_root(change)
    return where(potential < 0.0, -root, root)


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
        base = base_pressure(rules, work.potential[n] * node.inverse_lift)
        total += base
        pressure = where(work.supplied[node.part] > 0.0, (base - node.offset_pa) * per_pascal, np.nan)
        work.pressure[n] = pressure
        shortfall = maximum(node.floor - pressure, shortfall)  # NaN changes neither
        surplus = maximum(pressure - node.ceiling, surplus)
    # After an overflow a NaN would pass for a node without supply. An infinite violation means unsolved.
    work.violations[MIN_PRESSURE] = where(abs(total) < np.inf, shortfall, np.inf)
    work.violations[MAX_PRESSURE] = surplus


@step
def check_velocities(rules: Rules, nodes: Records, pipes: Records, work: Workspace) -> None:
    """A gas is fastest at the end of lower pressure. It may not reach the speed of sound.

    `results.margins` shows the same limit for each pipe.
    """
    excess = everywhere(0.0)
    for p in range(len(pipes)):
        velocity = base_velocity(work.flow[p], work.inverse_bore[p])
        limit = everywhere(min(rules.max_velocity, rules.sound_speed))
        if rules.expansion_pa > 0.0:
            a, b = pipes[p].start, pipes[p].end
            lower = minimum(
                work.pressure[a] * rules.pressure_unit_pa + nodes[a].air_pa,
                work.pressure[b] * rules.pressure_unit_pa + nodes[b].air_pa,
            )
            velocity *= expansion(
                rules.expansion_pa, rules.z_change_per_pa, maximum(lower, _LEAST_ABSOLUTE_PA)
            )
            if rules.z_change_per_pa != 0.0:
                limit = minimum(
                    rules.sound_speed * sqrt(abs(1.0 + rules.z_change_per_pa * lower)), rules.max_velocity
                )
            limit = where(lower > 0.0, limit, rules.max_velocity)  # below a vacuum there is no sound
        work.velocity[p] = velocity
        excess = maximum(velocity - limit, excess)
    work.violations[VELOCITY] = excess if rules.checks_velocity else everywhere(0.0)


@step
def check_ratings(
    ratings: Records, pipes: Records, menus: NDArray[np.uint8], block: NDArray[np.uint8], work: Workspace
) -> None:
    """How far any new pipe's higher end is above the rating of its size."""
    excess = everywhere(0.0)
    for p in range(len(pipes)):
        gene, menu = pipes[p].gene, menus[pipes[p].menu]
        rating = look_up(ratings, menu, block, gene)[0] if gene >= 0 else everywhere(ratings[menu[0]].rating)
        higher = maximum(work.pressure[pipes[p].start], work.pressure[pipes[p].end])
        excess = maximum(where(work.new_bore[p] > 0.0, higher - rating, 0.0), excess)
    work.violations[RATING] = excess


@step
def check_sources(
    source_links: Records, nodes: Records, least_flow: float, unit: float, work: Workspace
) -> Mask:
    """Checks what the sources supply. Gives the lanes in which a non-return source takes fluid in."""
    supply, takes_in = work.tally, everywhere(0.0) > 0.0
    for index in range(len(source_links)):
        supply[source_links[index].node] = 0.0
    for index in range(len(source_links)):
        supply[source_links[index].node] += source_links[index].sign * work.flow[source_links[index].pipe]
    for index in range(len(source_links)):
        n = source_links[index].node
        excess = (supply[n] - nodes[n].capacity) * (1.0 / unit)
        work.violations[CAPACITY] = maximum(excess, work.violations[CAPACITY])
        if nodes[n].is_non_return:
            takes_in = takes_in | (supply[n] < -least_flow)
    return takes_in


@formula
def _feed_on(pipe: Any, flow: Lanes, least: Lanes, forward: Lanes, backward: Lanes, widest: Any) -> None:
    """Raises the feed of the node that the pipe flows into, to the bore given for that direction."""
    widest[pipe.end] = maximum(widest[pipe.end], where(flow > least, forward, 0.0))
    widest[pipe.start] = maximum(widest[pipe.start], where(flow < -least, backward, 0.0))


@step
def check_upstream(rules: Rules, nodes: Records, pipes: Records, fittings: Indices, work: Workspace) -> None:
    """Sums, over the new pipes, how much wider each is than the widest pipe that flows into its inlet.

    `fittings` are the pipes of no length. Each passes on the bore that feeds it.
    """
    widest_feed = work.tally
    largest = total = everywhere(0.0)
    for p in range(len(pipes)):
        largest = maximum(abs(work.flow[p]), largest)
    least, per_nanometre = STILL * largest, 1e-9 / rules.diameter_unit_m
    for n in range(len(nodes)):
        widest_feed[n] = nodes[n].own_feed
    for p in range(len(pipes)):
        if not pipes[p].is_fitting:
            _feed_on(pipes[p], work.flow[p], least, work.bore[p], work.bore[p], widest_feed)
    is_spreading = True
    while is_spreading:
        is_spreading = False
        for p in fittings:
            a, b = widest_feed[pipes[p].start], widest_feed[pipes[p].end]
            _feed_on(pipes[p], work.flow[p], least, a, b, widest_feed)
            is_spreading |= any_lane((widest_feed[pipes[p].start] > a) | (widest_feed[pipes[p].end] > b))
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
