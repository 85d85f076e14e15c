"""Reroute: cut a loop at another pipe, and resize the district around it.

In a cheap design one pipe of each loop, its cut, is narrow or unbuilt and carries next to nothing. Moving a
cut changes which main supplies the nodes between the old place and the new.
"""

import numpy as np

from comoga.evolve.random import Stream, below, uniform
from comoga.jit.arrays import Flags, Floats, Indices, Records, as_int, records
from comoga.jit.compiling import formula, kernel, step
from comoga.search.forest import UNREACHED
from comoga.search.hybrid import tuning
from comoga.search.hybrid.context import MoveContext
from comoga.search.hybrid.graph import Graph, across, add_neighbours, add_to, joint_flow, toward, value_of
from comoga.search.hybrid.moves.move import AnnealingState, Move
from comoga.search.hybrid.resizing.batch import PARAMETERS, ResizeBatch
from comoga.search.hybrid.resizing.rounds import resize_children
from comoga.search.hybrid.scored import ScoredDesigns


class Reroute(Move):
    name = "reroute"

    def weight(self, context: MoveContext, state: AnnealingState) -> float:
        return 1.0

    def propose(self, context: MoveContext, state: AnnealingState) -> ScoredDesigns:
        random, parent = context.random, context.solved(state.current.design)
        count, is_open = state.schedule.children, context.is_open[parent.case]
        is_chord = is_open.copy()
        feeds = parent.feed[parent.feed >= 0]
        is_chord[feeds] = False
        is_chord &= ~np.isin(context.graph.links["twin"], feeds)
        cuts = np.intersect1d(context.graph.links["start"][is_chord], state.centres)
        centres = random.choice(state.centres, count)
        if len(cuts):
            centres = np.where(
                random.random(count) < tuning.SHARE_AT_CUTS, random.choice(cuts, count), centres
            )
        plans = records(
            centre=centres,
            swaps=random.choice(tuning.CUTS_MOVED, count),
            reach=(tuning.FARTHEST_REACH * random.random(count) ** 2).astype(int),
        )
        parameters = np.zeros(count, PARAMETERS)
        parameters["case"] = parent.case
        parameters["splits_groups"] = random.random(count) < tuning.SHARE_SPLITTING_GROUPS
        batch = ResizeBatch(
            orders=np.tile(parent.order, (count, 1)),
            feeds=np.tile(parent.feed, (count, 1)),
            focus=np.empty((count, tuning.LARGEST_FOCUS), np.int32),
            designs=np.tile(parent.design, (count, 1)),
            flows=np.repeat(parent.solutions.flows, count, axis=0),
            pressures=np.repeat(parent.solutions.pressures, count, axis=0),
            parameters=parameters,
        )
        sides = np.empty((3, context.node_count + 2 * max(tuning.CUTS_MOVED)), np.int32)
        seen = np.zeros(context.node_count, np.int32)
        _move_cuts(context.graph, is_open, batch, plans, context.stream, sides, seen)
        return resize_children(context, batch, parent, state.max_extra_cost)


@step
def _trace_loop(links: Records, feed: Indices, chord: int, sides: Indices) -> tuple[int, int]:
    """Fills `sides` with the nodes above each end of the chord, until they meet. Gives their numbers."""
    a = b = 0
    node = as_int(links[chord].start)
    while feed[node] >= 0:
        sides[0, a], a, node = node, a + 1, across(links, feed[node], node)
    node = as_int(links[chord].end)
    while feed[node] >= 0:
        sides[1, b], b, node = node, b + 1, across(links, feed[node], node)
    while a > 0 and b > 0 and sides[0, a - 1] == sides[1, b - 1]:
        a, b = a - 1, b - 1
    return a, b


@step
def _pick_cut(lengths: tuple[int, int], stream: Stream) -> tuple[int, int]:
    """A side of a loop and a place on it: most often near the chord, where a change is small."""
    side = 0 if uniform(stream) * (lengths[0] + lengths[1]) < lengths[0] else 1
    reach = lengths[side] if uniform(stream) < tuning.SHARE_ANYWHERE else min(lengths[side], tuning.NEAR_CUT)
    return side, min(below(stream, reach), below(stream, reach))


@step
def _move_cut(
    links: Records,
    feed: Indices,
    flows: Floats,
    chord: int,
    sides: Indices,
    lengths: tuple[int, int],
    cut: tuple[int, int],
) -> None:
    """Sends flow around the loop until the pipe at `cut` has none, and puts the chord in its stead.

    A cut at place -1 is the chord itself.
    """
    side, place = cut
    inward, node = toward(links, chord, sides[side, 0]), sides[side, max(place, 0)]
    leaving = as_int(feed[node]) if place >= 0 else chord
    shifted = (toward(links, leaving, node) if place >= 0 else -inward) * joint_flow(links, leaving, flows)
    flows[chord] += inward * shifted
    for half in range(2):
        for index in range(lengths[half]):
            node = sides[half, index]
            flows[feed[node]] += toward(links, feed[node], node) * (-shifted if half == side else shifted)
    if links[leaving].twin >= 0:
        flows[leaving] = flows[links[leaving].twin] = 0.0
    pipe = chord
    for index in range(place + 1):
        node = sides[side, index]
        feed[node], pipe = pipe, feed[node]


@formula
def _may_turn(links: Records, feed: Indices, chord: int, side: Indices, place: int) -> bool:
    """Whether the nodes below the cut can be fed from the chord, with no one-way link passed backwards."""
    is_allowed = place < 0 or not links[chord].is_one_way or links[chord].end == side[0]
    for index in range(place):
        is_allowed = is_allowed and not links[feed[side[index]]].is_one_way
    return is_allowed


@step
def _find_chords(graph: Graph, is_open: Flags, feed: Indices, nodes: Indices, chords: Indices) -> int:
    """Fills `chords` with the first that start at these nodes. Gives their number."""
    count = 0
    for place in range(len(nodes)):
        node = nodes[place]
        for index in range(graph.touch_starts[node], graph.touch_starts[node + 1]):
            pipe = graph.touching[index]
            own, other = feed[node], feed[graph.links[pipe].end]
            twin = graph.links[pipe].twin
            is_chord = own != pipe and other != pipe and min(own, other) != UNREACHED
            is_chord &= twin < 0 or (own != twin and other != twin and pipe < twin)
            if is_chord and is_open[pipe] and graph.links[pipe].start == node and count < len(chords):
                chords[count], count = pipe, count + 1
    return count


@kernel
def _move_cuts(
    graph: Graph,
    is_open: Flags,
    batch: ResizeBatch,
    plans: Records,
    stream: Stream,
    sides: Indices,
    seen: Indices,
) -> None:
    """Moves cuts near each design's centre, sets its flows to match, and focuses on what changed.

    A plan has a `centre` node, a number of `swaps`, and the focus's `reach` beyond their loops, in nodes.
    """
    links = graph.links
    for t in range(len(batch.designs)):
        feed, focus, plan = batch.feeds[t], batch.focus[t], plans[t]
        flows = batch.flows[t, batch.parameters[t].case]
        count = add_to(as_int(plan.centre), focus, 0, seen, 2 * t + 1)
        count = add_neighbours(graph, focus, count, as_int(len(focus)), seen, 2 * t + 1)
        # The focus so far is only where to look for chords, the nearest first.
        chords = _find_chords(graph, is_open, feed, focus[:count], sides[2, : 2 * plan.swaps])
        count = add_to(as_int(plan.centre), focus, 0, seen, 2 * t + 2)
        for swap in range(min(plan.swaps, chords)):
            pick = swap if swap == 0 else swap + below(stream, chords - swap)
            chord, sides[2, pick] = as_int(sides[2, pick]), sides[2, swap]
            lengths = _trace_loop(links, feed, chord, sides)
            if lengths[0] + lengths[1] == 0:
                continue
            side, place = _pick_cut(lengths, stream)
            if (
                value_of(links, batch.designs[t], chord) != links[chord].cheapest
                and uniform(stream) < tuning.SHARE_IN_PLACE
            ):
                place = -1
            leaving = links[feed[sides[side, place]] if place >= 0 else chord]
            is_group = leaving.gene >= 0 and not leaving.is_device and batch.parameters[t].splits_groups
            if (leaving.may_be_cut or is_group) and _may_turn(links, feed, chord, sides[side], place):
                if links[chord].is_device and links[chord].gene >= 0:
                    batch.designs[t, links[chord].gene] = 1  # its model is fitted to its flow later
                _move_cut(links, feed, flows, chord, sides, lengths, (side, place))
                batch.designs[t, leaving.gene] = leaving.cheapest
                if leaving.twin >= 0 and links[leaving.twin].gene >= 0:
                    batch.designs[t, links[leaving.twin].gene] = links[leaving.twin].cheapest
            for half in range(2):
                for index in range(lengths[half]):
                    count = add_to(as_int(sides[half, index]), focus, count, seen, 2 * t + 2)
        add_neighbours(graph, focus, count, as_int(count + plan.reach), seen, 2 * t + 2)
