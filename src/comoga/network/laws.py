"""The kinds of flow law."""

from comoga.network.fluids import Properties
from comoga.network.problem import FlowLaw

DARCY_LAWS = ("colebrook", "swamee-jain")
LAWS_OF_TWO_FORMS = ("power", "renouard", "spitzglass")


def is_squared(law: FlowLaw, fluid: Properties) -> bool:
    """Whether the law gives the drop in absolute pressure squared."""
    if law.name in LAWS_OF_TWO_FORMS:
        return bool(law.squared)
    return fluid.is_gas and law.name != "pole"
