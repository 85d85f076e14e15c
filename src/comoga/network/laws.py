"""The kinds of flow law, and the law that each pipe follows."""

import numpy as np
from numpy.typing import NDArray

from comoga.network.fluids import Properties
from comoga.network.problem import FlowLaw, LawName, Problem
from comoga.network.tiers import tiers_of
from comoga.network.units import pressure_scale

DARCY_LAWS = ("colebrook", "swamee-jain")
LAWS_OF_TWO_FORMS = ("power", "renouard", "spitzglass")
SQUARED_ABOVE_PA = {"renouard": 10_000.0, "spitzglass": 6_900.0}
"""The gauge pressure from which a law's squared form is customarily used."""


def is_squared(law: FlowLaw, fluid: Properties) -> bool:
    """Whether the law gives the drop in absolute pressure squared."""
    if law.name in LAWS_OF_TWO_FORMS:
        return bool(law.squared)
    return fluid.is_gas and law.name != "pole"


def own_law(law: FlowLaw, name: LawName | None, tier_pa: float) -> FlowLaw:
    """The law of a pipe that names one. A law of two forms takes the form that suits the pipe's tier."""
    if name is None or name == law.name:
        return law
    squared = tier_pa > SQUARED_ABOVE_PA[name] if name in SQUARED_ABOVE_PA else None
    return FlowLaw(name=name, efficiency=law.efficiency, squared=squared, turbulent_from=law.turbulent_from)


def laws_of(problem: Problem, fluid: Properties) -> tuple[tuple[FlowLaw, ...], NDArray[np.int32]]:
    """The distinct laws that the pipes follow, and each pipe's place among them."""
    if all(pipe.flow_law in (None, problem.flow_law.name) for pipe in problem.pipes):
        return (problem.flow_law,), np.zeros(len(problem.pipes), np.int32)
    tiers = tiers_of(problem)
    at_nodes = tiers.pressures[tiers.of_node] * pressure_scale(problem.units.pressure, fluid)
    tier_pa = dict(zip((node.id for node in problem.nodes), at_nodes.tolist(), strict=True))
    named = [(pipe.flow_law, tier_pa[pipe.start]) for pipe in problem.pipes]
    law_of = {key: own_law(problem.flow_law, *key) for key in dict.fromkeys(named)}
    laws = tuple(dict.fromkeys(law_of.values()))
    place = {key: laws.index(law) for key, law in law_of.items()}
    return laws, np.array([place[key] for key in named], np.int32)
