"""The genetic algorithms' parameters. The defaults are the paper's, where it gives them."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

Share = Annotated[float, Field(ge=0, le=1)]


class Parameters(BaseModel):
    """A method's settable numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class GeneticSettings(Parameters):
    population: Annotated[int, Field(ge=2, le=2000)] = 100
    brood: Annotated[int, Field(ge=1, le=2000)] = 96
    crossover_rate: Share = 1.0
    crossover_bias: Share = 0.6
    mutation_rate: Share = 0.025
    creep_rate: Share = 0.05
    stall_evaluations: Annotated[int, Field(ge=1, le=10**15)] = 5000


class ComogaSettings(GeneticSettings):
    p_cost: Share = 0.5
    tau: Share = 0.1
    epsilon: Share = 0.1
    window: Annotated[int, Field(ge=1, le=1000)] = 2
    band: Annotated[Share, Field(validate_default=True)] = 0.02

    @field_validator("band")
    @classmethod
    def _short_of_none_and_all(cls, band: float, info: ValidationInfo) -> float:
        """Or, with a small τ, a population with no feasible member would be on target."""
        tau: float = info.data.get("tau", 0.5)
        return min(band, tau / 2, (1 - tau) / 2)
