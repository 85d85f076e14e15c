"""The genetic algorithms' parameters. The defaults are the paper's, where it gives them."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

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
    band: Share = 0.02
