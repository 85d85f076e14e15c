"""Pipe options, genes, limits and load cases, on networks small enough to work out by hand."""

import pytest

import comoga
from tests.problems import breaches, checked, document, source, square_drop

LINE = {"S": source(), "A": 10, "B": 10, "C": 10}


def line(*options, **keys):
    ends = [("S", "A"), ("A", "B"), ("B", "C")]
    return document(LINE, [(*pair, 100, own) for pair, own in zip(ends, options, strict=True)], **keys)


def choices(evaluator, gene, pipe):
    zeros = [0] * len(evaluator.genes)
    values = range(evaluator.cardinalities[gene])
    return [evaluator.sizes([*zeros[:gene], value, *zeros[gene + 1 :]])[pipe] for value in values]


def test_choices_count_from_unbuilt_up_with_equal_bores_in_catalogue_order():
    catalogue = [
        {"id": "steel", "diameter": 100, "cost": 9},
        {"id": "iron", "diameter": 75},
        {"id": "PE", "diameter": 100, "cost": 5},
        {"id": "thin", "diameter": 50, "cost": 7},
    ]
    options = ({"optional": True}, {"existing": "iron"}, {"existing": "iron", "sizes": ["PE", "thin"]})
    evaluator = comoga.Evaluator(comoga.load(line(*options, catalogue=catalogue)))
    assert evaluator.genes == ("P1", "P3")
    assert choices(evaluator, 0, "P1") == [None, "thin", "steel", "PE"]
    assert choices(evaluator, 1, "P3") == ["thin", "iron", "PE"]


def test_a_group_is_one_gene_at_its_first_pipe_with_the_sizes_that_all_allow():
    problem = line(
        {"group": "G", "sizes": ["D25", "D50", "D100"]}, {}, {"group": "G", "sizes": ["D200", "D100", "D50"]}
    )
    evaluator = comoga.Evaluator(comoga.load(problem))
    assert evaluator.genes == ("G", "P2")
    assert choices(evaluator, 0, "P1") == choices(evaluator, 0, "P3") == ["D50", "D100"]
    with pytest.raises(comoga.InputError, match='"P3": is "D50", but group "G" is "D100"'):
        checked(problem, P3="D50")


def test_only_new_pipe_is_paid_for_and_by_its_cost_factor():
    replaceable = {"existing": "D50", "sizes": ["D50", "D100"], "cost_factor": 2}
    problem = line({"cost_factor": 1.5, "sizes": ["D100"]}, replaceable, {"existing": "D50"})
    assert checked(problem).cost == checked(problem, P2="D50").cost == 15_000
    replaced = checked(problem, P2="D100")
    assert [(q.size, q.pipes, q.length, q.cost) for q in replaced.quantities] == [("D100", 2, 200, 35_000)]
    assert replaced.sizes["P3"] == "D50"


def test_a_rough_material_loses_to_a_dearer_smooth_one_of_the_same_bore():
    catalogue = [
        {"id": "iron", "diameter": 100, "cost": 5, "roughness": 3, "material": "cast iron"},
        {"id": "PE", "diameter": 100, "cost": 6, "roughness": 0.01, "material": "PE"},
    ]
    for demand, material in ((100, "cast iron"), (220, "PE")):
        problem = document({"S": source(), "A": demand}, [("S", "A", 500)], catalogue=catalogue, flow_law={})
        assert [q.material for q in comoga.size(comoga.load(problem), "heuristic").quantities] == [material]


def test_cutting_demand_off_is_infeasible_and_cutting_off_nothing_is_not():
    problem = line({}, {"optional": True}, {})
    result = checked(problem, P2=None)
    assert sorted(breaches(result)) == [("disconnected", "B"), ("disconnected", "C")]
    assert result.pressures == {"S": 50, "A": pytest.approx(50 - square_drop(100, 10)), "B": None, "C": None}
    problem["load_cases"] = [{"name": "before the estate", "demands": {"B": 0, "C": 0}}]
    assert checked(problem, P2=None).feasible


def test_a_design_is_refused_with_all_its_faults():
    problem = comoga.load(line({}, {}, {"existing": "D50"}))
    with pytest.raises(comoga.InputError) as caught:
        comoga.check(problem, {"P2": None, "P3": "D100", "P11": "D50"})
    assert str(caught.value).splitlines() == [
        'pipe "P11": is in the design, but not in the problem. Did you mean "P1"?',
        'pipe "P1": has no size in the design',
        'pipe "P2": may be "D25", "D50", "D100", "D200", but the design has unbuilt',
        'pipe "P3": may be "D50", but the design has "D100"',
    ]


def test_the_upstream_rule_sums_the_excess_of_new_pipes_away_from_sources():
    sizes = {"P1": "D50", "P2": "D100", "P3": "D200"}
    result = checked(line({}, {}, {}), **sizes)
    assert [(v.kind, v.id, v.value, v.limit) for v in result.violations] == [
        ("upstream", "P3", 200, 100),
        ("upstream", "P2", 100, 50),
    ]
    evaluator = comoga.Evaluator(comoga.load(line({}, {}, {})))
    assert evaluator.constraints == ("min_pressure", "upstream", "unsolved")
    assert evaluator.evaluate([[1, 2, 3]]).violations[0] == pytest.approx([0, 150, 0])
    assert breaches(checked(line({}, {"existing": "D100"}, {}), **sizes)) == [("upstream", "P3")]
    assert checked(line({}, {}, {}, limits={"min_pressure": 20, "upstream_rule": False}), **sizes).feasible


def test_a_pipe_that_touches_a_flow_source_is_exempt():
    problem = line({}, {}, {})
    problem["nodes"][3]["demand"] = -15
    assert checked(problem, P1="D50", P2="D50", P3="D200").feasible


@pytest.mark.parametrize(("own_demand", "broken"), [(-1, []), (10, [("upstream", "P3")])])
def test_only_a_negative_demand_of_its_own_exempts_a_node(own_demand, broken):
    problem = line({}, {}, {}, load_cases=[{"name": "injecting", "demands": {"C": -15}}])
    problem["nodes"][3]["demand"] = own_demand
    assert breaches(checked(problem, P1="D50", P2="D50", P3="D200")) == broken


def test_limits_on_velocity_and_on_each_node():
    limits = {"min_pressure": 20, "max_pressure": 49.88, "max_velocity": 1}
    problem = line({}, {}, {}, limits=limits)
    problem["nodes"][0]["max_pressure"] = 30  # no limit applies at a pressure source
    problem["nodes"][3]["min_pressure"] = 49.87
    result = checked(problem)
    assert breaches(result) == [("min_pressure", "C"), ("max_pressure", "A"), ("velocity", "P1")]
    assert (result.critical.node, result.critical.limit) == ("A", "max_pressure")
    assert result.critical.margin == pytest.approx(49.88 - result.pressures["A"])


def test_load_cases_and_the_one_that_governs():
    nodes = {"S": source(), "A": 100, "T": source(), "Plant": -20}
    cases = [
        {"name": "normal"},
        {"name": "cold", "demand_factor": 2},
        {"name": "listed", "demand_factor": 9, "demands": {"A": 60}},
        {"name": "plant off", "closed_sources": ["Plant"], "source_pressures": {"S": 40, "T": 40}},
        {"name": "main out", "closed_pipes": ["P1"]},
        {"name": "governor out", "closed_sources": ["T"], "min_pressure": 49.5},
    ]
    result = checked(document(nodes, [("S", "A", 100), ("T", "A", 100), ("Plant", "A", 1)], load_cases=cases))
    states = [result, *result.load_cases]
    assert [state.name for state in result.load_cases] == [case["name"] for case in cases[1:]]
    flows = [(40, 40, 20), (90, 90, 20), (20, 20, 20), (50, 50, 0), (0, 80, 20), (80, 0, 20)]
    assert [tuple(state.flows.values()) for state in states] == [pytest.approx(f, abs=1e-6) for f in flows]
    assert states[3].pressures["A"] == pytest.approx(40 - square_drop(100, 50))
    assert states[5].pressures["T"] == pytest.approx(50 - square_drop(100, 80))
    assert {(v.id, v.load_case, v.limit) for v in result.violations} == {
        ("A", "governor out", 49.5),
        ("Plant", "governor out", 49.5),
    }
    assert (result.critical.node, result.critical.load_case) == ("A", "governor out")
