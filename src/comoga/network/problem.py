"""The problem file's schema. Numbers here are in the file's own units."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, Strict

MAX_PIPES = 250_000
MAX_NODES = 250_000
MAX_CATALOGUE = 250  # so that a gene fits in a byte
MAX_LOAD_CASES = 64
_LARGEST = 1e15  # keeps every product of inputs finite

Id = Annotated[str, Field(min_length=1, max_length=256)]
Text = Annotated[str, Field(max_length=10_000)]
Flag = Annotated[bool, Strict()]
_Finite = Annotated[float, Strict(), Field(allow_inf_nan=False)]
Number = Annotated[_Finite, Field(ge=-_LARGEST, le=_LARGEST)]
NonNegative = Annotated[_Finite, Field(ge=0, le=_LARGEST)]
Positive = Annotated[_Finite, Field(gt=0, le=_LARGEST)]
Celsius = Annotated[_Finite, Field(ge=-200, le=500)]

PressureUnit = Literal["mbar", "bar", "Pa", "kPa", "psi", "inH2O", "m", "ft"]
FlowUnit = Literal["m3/h", "m3/s", "l/s", "kg/s", "scfh", "kW"]
LengthUnit = Literal["m", "km", "ft"]
DiameterUnit = Literal["mm", "m", "in"]
FluidName = Literal["natural-gas", "biomethane", "hydrogen", "propane", "water"]
LawName = Literal[
    "colebrook",
    "swamee-jain",
    "power",
    "pole",
    "renouard",
    "spitzglass",
    "mueller",
    "igt",
    "weymouth",
    "panhandle-a",
    "panhandle-b",
    "hazen-williams",
]


class Section(BaseModel):
    """An immutable part of a document, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Units(Section):
    pressure: PressureUnit = "mbar"
    flow: FlowUnit = "m3/h"
    length: LengthUnit = "m"
    diameter: DiameterUnit = "mm"
    currency: Text = ""


class Fluid(Section):
    name: FluidName | None = None
    phase: Literal["gas", "liquid"] | None = None
    density: Annotated[_Finite, Field(ge=1e-3, le=1e5)] | None = None
    viscosity: Annotated[_Finite, Field(ge=1e-8, le=1e3)] | None = None
    temperature: Celsius | None = None
    base_temperature: Celsius | None = None
    compressibility: Annotated[_Finite, Field(ge=0.1, le=3)] | None = None
    calorific_value: Annotated[_Finite, Field(ge=1e-3, le=1e6)] | None = None
    hydrogen_fraction: Annotated[_Finite, Field(ge=0, le=1)] | None = None


class FlowLaw(Section):
    name: LawName = "colebrook"
    efficiency: Annotated[_Finite, Field(ge=0.01, le=2)] = 1.0
    squared: Flag | None = None
    coefficient: Annotated[_Finite, Field(ge=1e-30, le=1e30)] | None = None
    flow_exponent: Annotated[_Finite, Field(ge=1, le=3)] | None = None
    diameter_exponent: Annotated[_Finite, Field(gt=0, le=10)] | None = None


class Limits(Section):
    min_pressure: Number
    max_pressure: Number | None = None
    max_velocity: Positive | None = None
    upstream_rule: Flag = True


class CatalogueEntry(Section):
    id: Id
    diameter: Positive
    cost: NonNegative | None = None
    roughness: NonNegative | None = None
    material: Text | None = None


class Node(Section):
    id: Id
    pressure: Number | None = None
    demand: Number | None = None
    elevation: Number | None = None
    min_pressure: Number | None = None
    max_pressure: Number | None = None
    x: Number | None = None
    y: Number | None = None
    name: Text | None = None


class Pipe(Section):
    id: Id
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")
    length: NonNegative
    sizes: Annotated[tuple[Id, ...], Field(min_length=1)] | None = None
    existing: Id | None = None
    optional: Flag = False
    group: Id | None = None
    cost_factor: NonNegative = 1.0
    loss_coefficient: NonNegative = 0.0
    geometry: Annotated[tuple[tuple[Number, Number], ...], Field(min_length=2)] | None = None


class LoadCase(Section):
    name: Id
    demand_factor: NonNegative = 1.0
    demands: dict[Id, Number] = {}
    closed_pipes: tuple[Id, ...] = ()
    closed_sources: tuple[Id, ...] = ()
    source_pressures: dict[Id, Number] = {}
    min_pressure: Number | None = None


class Problem(Section):
    """A network to size, as its file states it. `comoga.load` makes one, and checks it whole."""

    format: Literal["comoga-problem/1"] = "comoga-problem/1"
    name: Text = ""
    crs: Text | None = None
    units: Units = Units()
    fluid: Fluid = Fluid()
    flow_law: FlowLaw = FlowLaw()
    limits: Limits
    catalogue: tuple[CatalogueEntry, ...] = ()
    nodes: tuple[Node, ...]
    pipes: tuple[Pipe, ...] = ()
    load_cases: tuple[LoadCase, ...] = ()

    @property
    def cases(self) -> tuple[LoadCase, ...]:
        """The listed load cases or, without any, the default one."""
        return self.load_cases or (LoadCase(name="base"),)

    def to_dict(self) -> dict[str, Any]:
        """The problem as its JSON document, which `comoga.load` takes back."""
        stated = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        return {"format": self.format, **stated}
