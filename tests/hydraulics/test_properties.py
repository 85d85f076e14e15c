"""What must hold on any network."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import comoga
from benchmarks.problems.networks import KINDS
from comoga.hydraulics.evaluator import Solver
from comoga.network.network import network_of
from tests.audit import audit
from tests.random_problems import random_designs, random_problem

seeds = st.integers(0, 10**9)


def with_a_design(seed):
    document = random_problem(seed)
    evaluator = comoga.Evaluator(comoga.load(document))
    return document, evaluator.sizes(random_designs(evaluator.cardinalities, 1, seed)[0])


def states(document, sizes):
    result = comoga.check(comoga.load(document), sizes)
    return [result, *result.load_cases]


def is_trapped(result):
    return any(None in state.flows.values() for state in (result, *result.load_cases))


def assert_alike(pressures, expected):
    known = [pressure for pressure in expected.values() if pressure is not None]
    assert pressures == pytest.approx(expected, abs=1e-6 * np.ptp(known or [0]) + 1e-8)


@pytest.mark.slow
@settings(max_examples=250)
@given(seeds)
def test_flows_balance_loops_close_and_the_verdict_is_right(seed):
    document = random_problem(seed)
    problem = comoga.load(document)
    evaluator = comoga.Evaluator(problem)
    designs = random_designs(evaluator.cardinalities, 48, seed)
    scores = evaluator.evaluate(designs)
    assert np.isfinite(scores.violations).all()
    for index in {0, scores.feasible.argmax()}:
        result = comoga.check(problem, evaluator.sizes(designs[index]))
        audit(document, result)
        assert result.cost == pytest.approx(scores.cost[index])
        broken = np.array(evaluator.constraints)[scores.violations[index] > 0]
        assert is_trapped(result) or {violation.kind for violation in result.violations} == set(broken)


@pytest.mark.slow
def test_devices_reach_every_state_and_nearly_always_settle():
    """Some of these networks have no steady state, such as a compressor whose outlet feeds its inlet."""
    reached, unsolved = set(), []
    for seed in range(300):
        document = random_problem(seed, devices=True)
        problem = comoga.load(document)
        evaluator = comoga.Evaluator(problem)
        designs = random_designs(evaluator.cardinalities, 19, seed)
        scores = evaluator.evaluate(designs)
        unsolved += scores.violations[:, -1].tolist()
        for index in {0, scores.feasible.argmax()}:
            assert (evaluator.evaluate(designs[index, None]).violations == scores.violations[index]).all()
            result = comoga.check(problem, evaluator.sizes(designs[index]))
            assert result.feasible == scores.feasible[index]
            if not unsolved[index - len(designs)]:
                audit(document, result)
                reached |= {f"{duty.kind} {duty.state}" for duty in result.devices}
    assert np.mean(unsolved) < 0.015
    assert reached >= {
        *(f"regulator {state}" for state in ("holding", "open", "shut", "closed", "absent")),
        *(f"compressor {state}" for state in ("holding", "running", "shut", "closed")),
        *(f"{kind} {state}" for kind in ("source", "pump", "check_valve") for state in ("shut", "closed")),
    }


@settings(max_examples=40)
@given(seeds, st.booleans())
def test_variations_are_the_problems_that_they_stand_for(seed, devices):
    document = random_problem(seed, devices=devices)
    document["load_cases"] = document["load_cases"][:1]
    network = network_of(comoga.load(document))
    design, random, (case,) = (
        random_designs(network.genome.cardinalities, 1, seed)[0],
        Random(seed),
        network.cases,
    )
    links, node = (
        random.choices(range(len(network.link_start)), k=3),
        random.randrange(len(document["nodes"])),
    )
    added = 0.001 * np.isnan(case.source_pa[node])
    varied = Solver(network).simulate_variations(
        design, 0, lost_link=links, added_node=node, added_demand_m3_s=added
    )
    for lane, link in enumerate(links):
        is_open, demand = np.append(case.is_open, case.device_is_open), case.demand_m3_s.copy()
        is_open[link], pipes = False, len(network.start)
        demand[node] += added
        changed = replace(case, is_open=is_open[:pipes], device_is_open=is_open[pipes:], demand_m3_s=demand)
        plain = Solver(replace(network, cases=(changed,))).simulate(design[None])
        is_unsolved = plain.scores.violations[0, -1] or varied.scores.violations[lane, -1]
        # A zone that only an injection feeds may be cut off in one and trapped in the other.
        if not is_unsolved and not (case.demand_m3_s < 0).any():
            span = np.nanmax(plain.pressures) - np.nanmin(plain.pressures)
            assert varied.pressures[lane] == pytest.approx(
                plain.pressures[0], abs=1e-5 * span + 1e-5, nan_ok=True
            )


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds)
def test_order_and_direction_change_nothing(seed):
    document, sizes = with_a_design(seed)
    shuffled, random = deepcopy(document), Random(seed)
    for key in ("nodes", "pipes", "catalogue"):
        random.shuffle(shuffled[key])
    signs = {pipe["id"]: random.choice([1, -1]) for pipe in shuffled["pipes"]}
    for pipe in shuffled["pipes"]:
        pipe["from"], pipe["to"] = (pipe["from"], pipe["to"])[:: signs[pipe["id"]]]
    for ours, theirs in zip(states(shuffled, sizes), states(document, sizes), strict=True):
        assert_alike(ours.pressures, theirs.pressures)
        if None in theirs.flows.values():
            continue
        largest = max(map(abs, theirs.flows.values()))
        turned = {pipe: signs[pipe] * flow for pipe, flow in ours.flows.items()}
        assert turned == pytest.approx(theirs.flows, abs=1e-4 * largest + 2e-4)


@pytest.mark.slow
@settings(max_examples=80)
@given(seeds)
def test_an_unbuilt_pipe_is_as_good_as_removed_and_so_is_demand_cut_off(seed):
    document, sizes = with_a_design(seed)
    document["load_cases"] = []
    (unbuilt,) = states(document, sizes)
    cut_off = {violation.id for violation in unbuilt.violations if violation.kind == "disconnected"}
    removed = deepcopy(document)
    removed["nodes"] = [node | {"demand": 0} if node["id"] in cut_off else node for node in removed["nodes"]]
    removed["pipes"] = [pipe | {"optional": False} for pipe in removed["pipes"] if sizes[pipe["id"]]]
    assume(not is_trapped(unbuilt))
    (expected,) = states(removed, {pipe: size for pipe, size in sizes.items() if size})
    assert_alike(unbuilt.pressures, expected.pressures)
    assert not (cut_off and unbuilt.feasible)


@settings(max_examples=40)
@given(seeds)
def test_a_score_is_the_very_same_in_any_batch(seed):
    evaluator = comoga.Evaluator(comoga.load(random_problem(seed)))
    designs = random_designs(evaluator.cardinalities, 37, seed)
    together, alone = evaluator.evaluate(designs), [evaluator.evaluate(design[None]) for design in designs]
    assert together.violations.tolist() == [scores.violations[0].tolist() for scores in alone]
    assert together.cost.tolist() == [scores.cost[0] for scores in alone]


def test_threads_change_no_score():
    solver = Solver(network_of(comoga.load(KINDS["load-cases"](150, 0))))
    designs = random_designs(solver.network.genome.cardinalities, 700)
    expected = solver.evaluate(designs).violations
    with ThreadPoolExecutor(3) as pool:
        for scores in pool.map(lambda threads: solver.with_threads(threads).evaluate(designs), (1, 2, 3)):
            assert (scores.violations == expected).all()


@pytest.mark.parametrize("kind", KINDS)
def test_larger_networks_of_every_kind_converge(kind):
    document = KINDS[kind](200, 0)
    problem = comoga.load(document)
    evaluator = comoga.Evaluator(problem)
    designs = random_designs(evaluator.cardinalities, 400)
    assert not evaluator.evaluate(designs).violations[:, evaluator.constraints.index("unsolved")].any()
    for design in designs[:2]:
        audit(document, comoga.check(problem, evaluator.sizes(design)))


def test_readings_at_chosen_places_are_those_of_the_whole():
    solver = Solver(network_of(comoga.load(KINDS["load-cases"](30, 0))))
    designs, places = random_designs(solver.network.genome.cardinalities, 20), np.array([29, 3, 3], np.int32)
    whole, part = solver.simulate(designs), solver.simulate(designs, nodes=places[1:], pipes=places)
    assert (part.flows == whole.flows[..., places]).all()
    assert (part.pressures == whole.pressures[..., places[1:]]).all()
    with pytest.raises(comoga.InputError, match="position"):
        solver.simulate(designs, nodes=places + 100)
