"""Networks that have broken other solvers."""

import json

import numpy as np
import pytest

import comoga
from tests.audit import audit
from tests.problems import GAS, SQUARE_LAW, breaches, checked, document, one_pipe, source, square_drop

every_law = pytest.mark.parametrize(
    "law",
    [SQUARE_LAW, {"name": "colebrook"}, {"name": "renouard"}, {"name": "igt"}],
    ids=lambda law: law["name"],
)
DIAMOND = [("S", "A", 100), ("S", "B", 100), ("A", "C", 100), ("B", "C", 100), ("A", "B", 70)]
OPTIONAL = {"optional": True}


def solved(problem, **sizes):
    result = checked(problem, **sizes)
    audit(problem, result)
    return result


@every_law
def test_dead_ends_and_dead_loops_have_no_flow(law):
    pipes = [("S", "A", 100), ("A", "B", 50), ("A", "C", 50), ("C", "D", 50), ("D", "A", 50)]
    result = solved(
        document({"S": source(), "A": 40, "B": 0, "C": 0, "D": 0}, pipes, flow_law=law), P2="D200"
    )
    assert result.feasible
    assert list(result.flows.values()) == pytest.approx([40, 0, 0, 0, 0])


@every_law
def test_the_cross_pipe_of_a_symmetric_diamond_has_no_flow(law):
    result = solved(document({"S": source(), "A": 0, "B": 0, "C": 80}, DIAMOND, flow_law=law), P5="D200")
    assert result.feasible
    assert list(result.flows.values()) == pytest.approx([40, 40, 40, 40, 0], abs=1e-7)


@every_law
def test_no_demand_at_all(law):
    result = solved(document({"S": source(), "A": 0, "B": 0, "C": source()}, DIAMOND, flow_law=law))
    assert result.feasible
    assert set(result.flows.values()) == {0}
    assert list(result.pressures.values()) == pytest.approx([50] * 4)


@every_law
def test_pipes_far_too_small_still_rank(law):
    problem = comoga.load(document({"S": source(), "A": 1e5, "B": 0, "C": 1e6}, DIAMOND, flow_law=law))
    shortfalls = comoga.Evaluator(problem).evaluate([[size] * 5 for size in range(4)]).violations[:, 0]
    assert np.isfinite(shortfalls).all()
    assert (np.diff(shortfalls) < 0).all()
    result = comoga.check(problem, dict.fromkeys(["P1", "P2", "P3", "P4", "P5"], "D25"))
    assert ("min_pressure", "C") in breaches(result)
    assert result.pressures == {"S": 50, "A": None, "B": None, "C": None}
    assert result.critical.margin is None
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_loop_in_creeping_flow_shares_it_as_resistors_do():
    nodes, pipes = {"S": source(), "A": 0.005}, [("S", "A", 100), ("S", "A", 400)]
    assert solved(document(nodes, pipes, flow_law={"name": "colebrook"})).flows == pytest.approx(
        {"P1": 0.004, "P2": 0.001}
    )


@pytest.mark.parametrize("demand", np.geomspace(5, 80, 9).tolist())
def test_loops_across_the_kinks_of_the_friction_factor(demand):
    nodes = {"S": source(), "A": demand / 7, "B": 0, "C": demand}
    solved(document(nodes, DIAMOND, flow_law={"name": "colebrook"}), P1="D50", P4="D50", P5="D25")


@every_law
def test_pipes_of_zero_length_even_in_a_loop(law):
    pipes = [("S", "A", 100), ("A", "B", 0), ("B", "A", 0), ("B", "C", 100), ("S", "C", 300)]
    result = solved(document({"S": source(), "A": 0, "B": 30, "C": 30}, pipes, flow_law=law))
    assert result.pressures["A"] == pytest.approx(result.pressures["B"], abs=1e-9)


@every_law
@pytest.mark.parametrize("order", [1, -1])
def test_resistances_a_trillion_apart(law, order):
    pipes = [("S", "A", 1e6), ("S", "B", 0.03), ("A", "B", 0.03), ("A", "C", 1e6), ("B", "C", 0.03)][::order]
    problem = document({"S": source(), "A": 5000, "B": 0, "C": 5000}, pipes, flow_law=law)
    sizes = {pipe["id"]: "D25" if pipe["length"] > 1 else "D200" for pipe in problem["pipes"]}
    assert solved(problem, **sizes).feasible


def test_a_source_that_may_take_gas_in_is_solved_with_a_warning():
    result = solved(
        document(
            {"S": source(50), "A": 10, "T": source(30, backflow=True)}, [("S", "A", 100), ("A", "T", 100)]
        )
    )
    assert result.feasible
    assert result.flows["P2"] > 0
    assert any('Source "T" takes in' in warning for warning in result.warnings)


@pytest.mark.parametrize("method", [None, "comoga", "penalty", "heuristic"])
@pytest.mark.parametrize(
    "problem",
    [
        document({"S": source()}, []),
        document({"S": source()}, [], catalogue=[]),
        document({"S": source(), "T": source(), "A": 10, "B": 0}, [("S", "A", 100, {"existing": "D100"})]),
    ],
    ids=["a single node", "no catalogue", "a source with no pipe"],
)
def test_nothing_to_size_gets_a_plain_answer(problem, method):
    result = comoga.size(comoga.load(problem), method)
    assert (result.feasible, result.cost, result.quantities) == (True, 0, ())


@pytest.mark.parametrize("method", [None, "comoga", "penalty", "heuristic"])
def test_a_narrower_pipe_can_raise_a_pressure(method):
    nodes = {"S": source(), "A": {"demand": 0, "min_pressure": 45}, "T": source(21, backflow=True)}
    problem = document(nodes, [("S", "A", 100), ("A", "T", 100)])
    assert not checked(problem, P1="D200", P2="D200").feasible
    result = comoga.size(comoga.load(problem), method)
    assert (result.feasible, result.sizes) == (True, {"P1": "D50", "P2": "D25"})


@pytest.mark.parametrize("method", [None, "comoga", "penalty", "heuristic"])
def test_without_a_feasible_design_the_result_says_where_and_by_how_much(method):
    result = comoga.size(comoga.load(one_pipe(demand=2000)), method)
    (violation,) = result.violations
    assert (result.feasible, result.sizes, violation.id, violation.limit) == (False, {"P1": "D200"}, "A", 20)
    assert violation.value == pytest.approx(50 - square_drop(500, 2000, 200))
    assert result.critical.margin == pytest.approx(violation.value - 20)


def test_a_limit_has_no_tolerance_beyond_rounding():
    assert checked(one_pipe(limits={"min_pressure": 45})).feasible
    assert not checked(one_pipe(limits={"min_pressure": 45 + 1e-9})).feasible


@every_law
def test_pressures_beyond_an_unbuilt_shortcut_are_exact(law):
    pipes = [("A", "B", 30, OPTIONAL), ("S", "A", 280, OPTIONAL), ("S", "B", 123, OPTIONAL)]
    nodes = {"S": source(), "A": 0.871, "B": 0.838}
    unbuilt = solved(document(nodes, pipes, flow_law=law), P1="D200", P2="D25", P3=None)
    removed = checked(document(nodes, pipes[:2], flow_law=law), P1="D200", P2="D25")
    assert unbuilt.pressures == pytest.approx(removed.pressures, abs=1e-7)


@every_law
def test_nothing_built_between_two_sources(law):
    pipes = [("S", "T", 62), ("A", "S", 211), ("A", "S", 34), ("T", "A", 39), ("A", "T", 4)]
    problem = document(
        {"S": source(), "A": 0, "T": source(40)}, [(*p, OPTIONAL) for p in pipes], flow_law=law
    )
    evaluator = comoga.Evaluator(comoga.load(problem))
    designs = np.indices([5] * 5).reshape(5, -1).T
    assert not evaluator.evaluate(designs).violations[:, evaluator.constraints.index("unsolved")].any()
    assert set(solved(problem, **evaluator.sizes(designs[0])).flows.values()) == {0}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_design_that_overflows_is_unsolved_and_never_feasible():
    fluid = GAS | {"density": 20, "compressibility": 0.1, "temperature": -200, "base_temperature": 500}
    nodes = {"S": source(elevation=9000), "A": {"demand": 10, "elevation": 9000}}
    problem = document(nodes, [("S", "A", 100)], fluid=fluid, flow_law={"name": "colebrook"})
    result = checked(problem)
    assert (result.feasible, breaches(result), result.pressures["A"]) == (False, [("unsolved", None)], None)
    assert comoga.Evaluator(comoga.load(problem)).evaluate([[3]]).violations.tolist() == [[0, 0, 1]]
