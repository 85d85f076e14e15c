"""Whole networks against EPANET and pandapipes."""

import numpy as np
import pytest

import comoga
from benchmarks.peers.solvers import Epanet, Pandapipes
from benchmarks.problems.networks import KINDS
from tests.problems import WATER


def wide_design(problem, seed=0):
    """One of the three widest choices for each gene, and every third optional pipe unbuilt."""
    evaluator = comoga.Evaluator(problem)
    design = np.array(evaluator.cardinalities) - np.random.default_rng(seed).integers(
        1, 4, len(evaluator.genes)
    )
    return evaluator.sizes(design) | {pipe.id: None for pipe in problem.pipes[::3] if pipe.optional}


@pytest.mark.filterwarnings("ignore:WARNING")
@pytest.mark.parametrize("kind", ["mesh", "hills", "many-sources", "reinforcement"])
# EPANET's g is 32.2 ft/s², so its Darcy and fitting losses are 0.08% below ours.
@pytest.mark.parametrize(
    ("law", "roughness", "error"), [("hazen-williams", 120, 2e-4), ("swamee-jain", 0.1, 1.2e-3)]
)
def test_water_against_epanet(kind, law, roughness, error):
    document = KINDS[kind](90, 0) | {"fluid": WATER, "units": {"pressure": "m"}, "flow_law": {"name": law}}
    document["catalogue"] = [entry | {"roughness": roughness} for entry in document["catalogue"]]
    for node in document["nodes"]:
        if "pressure" in node:
            node["pressure"] += 5000
    for pipe in document["pipes"][::5]:
        pipe["loss_coefficient"] = 3
    problem = comoga.load(document)
    result, epanet = comoga.check(problem, wide_design(problem)), Epanet(document, accuracy=1e-8)
    epanet.lay(result.sizes)
    epanet.solve()
    heads = epanet.pressures() + [node.get("elevation", 0) for node in document["nodes"]]
    assert list(result.pressures.values()) == pytest.approx(epanet.pressures(), abs=error * np.ptp(heads))
    assert list(result.flows.values()) == pytest.approx(
        epanet.flows(), abs=error * np.abs(epanet.flows()).max()
    )


@pytest.mark.parametrize("kind", ["grid", "hills", "high-pressure"])
def test_gas_against_pandapipes(kind):
    document = KINDS[kind](60, 0)
    for pipe in document["pipes"][::5]:
        pipe["loss_coefficient"] = 3
    problem = comoga.load(document)
    result, peer = comoga.check(problem, wide_design(problem)), Pandapipes(document)
    peer.lay(result.sizes)
    peer.solve(use_numba=False, tol_p=1e-8, tol_m=1e-8)
    assert list(result.pressures.values()) == pytest.approx(
        peer.pressures(), abs=2e-3 * np.ptp(peer.pressures())
    )
