"""Each method's settable parameters. docs/methods.md says what they mean."""

from typing import Annotated

from pydantic import Field

from comoga.evolve.settings import ComogaSettings, GeneticSettings, Parameters

_Factor = Annotated[float, Field(gt=0, le=1e9)]
_Exponent = Annotated[float, Field(ge=0, le=5)]


class HeuristicSettings(Parameters):
    gradient_factor: _Factor = 4.0
    repair_rounds: Annotated[int, Field(ge=0, le=100_000)] = 400


class PenaltySettings(GeneticSettings):
    alpha: _Factor = 1.0
    beta: _Factor = 1.0
    k1: _Exponent = 0.2
    k2: _Exponent = 0.5
    k3: _Exponent = 0.2
    k4: _Exponent = 1.0


PARAMETERS: dict[str, type[Parameters]] = {
    "comoga": ComogaSettings,
    "penalty": PenaltySettings,
    "heuristic": HeuristicSettings,
}
