"""Every method sizes networks with devices. Brute force gives the optimum."""

import pytest

import comoga
from benchmarks.problems.networks import KINDS
from comoga.search.parameters import PARAMETERS
from tests.search.brute_force import least_cost

SEARCH_ONLY = {"prove": 0}


def ring_behind(upstream, **keys):
    """A gate feeds a main, and through some device a ring."""
    pipes = [("S", "M", 900), ("A", "B", 300), ("B", "C", 250), ("C", "A", 500), ("C", "D", 400)]
    sizes = [(40, 20), (60, 28), (90, 41), (130, 66), (190, 110)]
    return {
        "limits": {"min_pressure": 25},
        "catalogue": [
            {"id": f"D{bore}", "diameter": bore, "cost": cost, "roughness": 0.01} for bore, cost in sizes
        ],
        "nodes": [{"id": "S", "pressure": upstream}, {"id": "M"}, {"id": "A"}]
        + [{"id": name, "demand": demand} for name, demand in zip("BCD", (90, 60, 70), strict=True)],
        "pipes": [{"id": a + b, "from": a, "to": b, "length": length} for a, b, length in pipes],
    } | {key: [{"id": "X", "from": "M", "to": "A", **device}] for key, device in keys.items()}


def rated():
    document = ring_behind(2000, regulators={"outlet_pressure": 50})
    for entry in document["catalogue"][:2]:
        entry["max_pressure"] = 75
    return document


def with_own_law():
    document = ring_behind(2000, regulators={"outlet_pressure": 50, "min_differential": 900})
    for pipe in document["pipes"][1:]:
        pipe["flow_law"] = "pole"
    return document


def with_valves():
    document = ring_behind(2000, regulators={"outlet_pressure": 50})
    document["pipes"][3]["check_valve"] = True
    document["nodes"].append({"id": "V"})
    document["pipes"][4]["from"] = "V"
    document["pipes"].append({"id": "valve", "from": "C", "to": "V", "length": 0, "existing": "D190"})
    return document


MODELS = [{"id": "small", "capacity": 200, "cost": 900}, {"id": "large", "capacity": 300, "cost": 1500}]
CASES = {
    "holding regulator": ring_behind(2000, regulators={"outlet_pressure": 50, "min_differential": 1500}),
    "regulator wide open": ring_behind(60, regulators={"outlet_pressure": 55}),
    "choice of model": ring_behind(2000, regulators={"outlet_pressure": 50, "models": MODELS}),
    "compressor with a ratio": ring_behind(40, compressors={"ratio": 1.03}),
    "compressor with a setting": ring_behind(60, compressors={"outlet_pressure": 90, "max_ratio": 1.05}),
    "pump": ring_behind(30, pumps={"curve": [[0, 70], [400, 30]]})
    | {
        "fluid": {"phase": "liquid", "density": 1000, "viscosity": 1e-3},
        "units": {"pressure": "m"},
        "limits": {"min_pressure": 0},
    },
    "ratings": rated(),
    "a law for each tier": with_own_law(),
    "valves": with_valves(),
}


@pytest.mark.parametrize("case", CASES)
def test_the_hybrid_finds_the_optimum(case):
    problem = comoga.load(CASES[case])
    result = comoga.size(problem, max_evaluations=1500, parameters=SEARCH_ONLY)
    assert result.feasible
    assert result.cost == pytest.approx(least_cost(problem), rel=1e-10)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("method", [method for method in PARAMETERS if method != "hybrid"])
def test_the_papers_methods_come_near_it(method, case):
    problem = comoga.load(CASES[case])
    result = comoga.size(problem, method, max_evaluations=1500)
    assert result.feasible
    assert result.cost <= 1.3 * least_cost(problem)


def test_a_site_that_does_not_pay_is_left_empty():
    document = KINDS["siting"](60, 1)
    dear = document["regulators"][0]
    dear["models"] = [model | {"cost": 5_000_000} for model in dear["models"]]
    result = comoga.size(comoga.load(document), max_evaluations=4000, parameters=SEARCH_ONLY)
    assert result.feasible
    assert result.sizes[dear["id"]] is None
