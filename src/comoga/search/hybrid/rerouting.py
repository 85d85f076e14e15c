"""The move that cuts a loop somewhere else."""

from comoga.evolve.random import Stream, below, uniform
from comoga.jit.arrays import Flags, Indices, Records, as_int
from comoga.jit.compiling import kernel, step
from comoga.search.hybrid.forest import UNREACHED, move_cut, pick_cut, trace_loop
from comoga.search.hybrid.neighbourhood import add_to, grow
from comoga.search.hybrid.pricing import value_of
from comoga.search.hybrid.terrain import Graph
from comoga.search.hybrid.trial import Trial

_SHARE_IN_PLACE = 0.3  # of the moves at a chord that could be cheaper


@step
def _find_chords(graph: Graph, is_open: Flags, feed: Indices, nodes: Indices, chords: Indices) -> int:
    """Fills `chords` with the first that start at these nodes. Gives their number."""
    count = 0
    for place in range(len(nodes)):
        node = nodes[place]
        for index in range(graph.touch_starts[node], graph.touch_starts[node + 1]):
            pipe = graph.touching[index]
            own, other = feed[node], feed[graph.pipes[pipe].end]
            is_chord = own != pipe and other != pipe and min(own, other) != UNREACHED
            if is_chord and is_open[pipe] and graph.pipes[pipe].start == node and count < len(chords):
                chords[count], count = pipe, count + 1
    return count


@kernel
def reroute(
    graph: Graph, is_open: Flags, trial: Trial, plans: Records, stream: Stream, sides: Indices, seen: Indices
) -> None:
    """Moves cuts near each design's centre, sets its flows to match, and focuses on what changed.

    A plan has a `centre` node, a number of `swaps`, and the focus's `reach` beyond their loops, in nodes.
    """
    pipes = graph.pipes
    for t in range(len(trial.designs)):
        feed, focus, plan = trial.feeds[t], trial.focus[t], plans[t]
        flows = trial.flows[t, trial.knobs[t].case]
        count = add_to(as_int(plan.centre), focus, 0, seen, 2 * t + 1)
        count = grow(graph, focus, count, as_int(len(focus)), seen, 2 * t + 1)
        # The focus so far is only where to look for chords, the nearest first.
        chords = _find_chords(graph, is_open, feed, focus[:count], sides[2, : 2 * plan.swaps])
        count = add_to(as_int(plan.centre), focus, 0, seen, 2 * t + 2)
        for swap in range(min(plan.swaps, chords)):
            pick = swap if swap == 0 else swap + below(stream, chords - swap)
            chord, sides[2, pick] = as_int(sides[2, pick]), sides[2, swap]
            lengths = trace_loop(pipes, feed, chord, sides)
            if lengths[0] + lengths[1] == 0:
                continue
            side, place = pick_cut(lengths, stream)
            if (
                value_of(pipes, trial.designs[t], chord) != pipes[chord].cheapest
                and uniform(stream) < _SHARE_IN_PLACE
            ):
                place = -1
            leaving = pipes[feed[sides[side, place]] if place >= 0 else chord]
            if leaving.is_free or (leaving.gene >= 0 and trial.knobs[t].frees_groups):
                move_cut(pipes, feed, flows, chord, sides, lengths, (side, place))
                trial.designs[t, leaving.gene] = leaving.cheapest
            for half in range(2):
                for index in range(lengths[half]):
                    count = add_to(as_int(sides[half, index]), focus, count, seen, 2 * t + 2)
        grow(graph, focus, count, as_int(count + plan.reach), seen, 2 * t + 2)
