"""Each method's settable parameters. docs/explanation/methods.md says what they mean."""

from typing import Annotated

from pydantic import Field

from comoga.evolve.settings import ComogaSettings, GeneticSettings, Parameters, Share

_Factor = Annotated[float, Field(gt=0, le=1e9)]
_Weight = Annotated[float, Field(ge=0, le=1e3)]
_Exponent = Annotated[float, Field(ge=0, le=5)]


class HeuristicSettings(Parameters):
    gradient_factor: _Factor = 4.0
    repair_rounds: Annotated[int, Field(ge=0, le=100_000)] = 400


class PenaltySettings(GeneticSettings):
    alpha: _Factor = 0.4
    beta: _Factor = 0.03
    k1: _Exponent = 0.2
    k2: _Exponent = 0.5
    k3: _Exponent = 0.2
    k4: _Exponent = 1.0


class HybridSettings(Parameters):
    islands: Annotated[int, Field(ge=0, le=64)] = 0
    heat: _Weight = 3.0
    cycle_length: _Factor = 1.0
    fresh_share: Share = 0.4
    reroute: _Weight = 1.0
    retune: _Weight = 1.0
    graft: _Weight = 1.0
    breed: _Weight = 1.0
    corridor: _Weight = 1.0
    resite: _Weight = 1.0
    prove: Annotated[int, Field(ge=0, le=1)] = 1


PARAMETERS: dict[str, type[Parameters]] = {
    "hybrid": HybridSettings,
    "comoga": ComogaSettings,
    "penalty": PenaltySettings,
    "heuristic": HeuristicSettings,
}
