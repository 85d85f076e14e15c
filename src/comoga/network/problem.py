"""The problem file's schema. Numbers here are in the file's own units."""

from collections.abc import Mapping
from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict, model_validator

MAX_PIPES = 300_000
MAX_NODES = 300_000
MAX_CATALOGUE = 250  # so that a gene fits in a byte
MAX_LOAD_CASES = 64
MAX_DEVICES = 1000  # of each kind; the solver couples those that act through a full matrix
_LARGEST = 1e15  # keeps every product of inputs finite


def _as_text(name: object) -> object:
    """NumPy's integers are whole numbers too, but pydantic does not know them."""
    if type(name) is str:
        return name
    is_foreign = not isinstance(name, str | int) and isinstance(name, Integral)
    return str(name) if is_foreign else name


def _as_flag(flag: Any) -> object:
    """NumPy's flags are no `bool`."""
    return bool(flag) if type(flag).__module__ == "numpy" and flag.dtype == bool and not flag.ndim else flag


Id = Annotated[str, Field(min_length=1, max_length=256), BeforeValidator(_as_text)]
Text = Annotated[str, Field(max_length=10_000)]
Flag = Annotated[bool, Strict(), BeforeValidator(_as_flag)]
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
    compressibility_slope: Annotated[_Finite, Field(ge=-0.1, le=0.1)] | None = None
    calorific_value: Annotated[_Finite, Field(ge=1e-3, le=1e6)] | None = None
    hydrogen_fraction: Annotated[_Finite, Field(ge=0, le=1)] | None = None


class FlowLaw(Section):
    name: LawName = "colebrook"
    efficiency: Annotated[_Finite, Field(ge=0.01, le=2)] = 1.0
    squared: Flag | None = None
    coefficient: Annotated[_Finite, Field(ge=1e-30, le=1e30)] | None = None
    flow_exponent: Annotated[_Finite, Field(ge=1, le=3)] | None = None
    diameter_exponent: Annotated[_Finite, Field(gt=0, le=10)] | None = None
    turbulent_from: Annotated[_Finite, Field(gt=2000, le=1e5)] = 4000.0


class Limits(Section):
    min_pressure: Number
    max_pressure: Number | None = None
    max_velocity: Positive | None = None
    upstream_rule: Flag = True
    max_sizes: Annotated[int, Field(ge=1, le=MAX_CATALOGUE)] | None = None


def derived_bore(entry: Mapping[str, Any]) -> float | None:
    """The bore that a catalogue entry's outside diameter comes to, with its wall or its SDR."""
    outside, wall, sdr = (entry.get(key) for key in ("outside_diameter", "wall", "sdr"))
    if not isinstance(outside, int | float) or not 0 < outside <= _LARGEST:
        return None
    if isinstance(wall, int | float) and 0 < wall < outside / 2:
        return float(f"{outside - 2 * wall:.12g}")
    if isinstance(sdr, int | float) and 2 < sdr <= _LARGEST:
        return float(f"{outside * (1 - 2 / sdr):.12g}")
    return None


class CatalogueEntry(Section):
    id: Id
    diameter: Positive
    cost: NonNegative | None = None
    roughness: NonNegative | None = None
    material: Text | None = None
    outside_diameter: Positive | None = None
    sdr: Annotated[_Finite, Field(gt=2, le=1000)] | None = None
    wall: Positive | None = None
    max_pressure: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_bore(cls, entry: Any) -> Any:
        if isinstance(entry, Mapping) and entry.get("diameter") is None and (bore := derived_bore(entry)):
            return {**entry, "diameter": bore}
        return entry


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
    backflow: Flag | None = None
    capacity: NonNegative | None = None
    customers: Annotated[int, Field(ge=0, le=10**9)] | None = None


class Link(Section):
    """A pipe or a device. They share one set of ids."""

    id: Id
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")


class Pipe(Link):
    length: NonNegative
    sizes: Annotated[tuple[Id, ...], Field(min_length=1)] | None = None
    existing: Id | None = None
    optional: Flag = False
    group: Id | None = None
    cost_factor: NonNegative = 1.0
    loss_coefficient: NonNegative = 0.0
    geometry: Annotated[tuple[tuple[Number, Number], ...], Field(min_length=2)] | None = None
    check_valve: Flag = False
    closed: Flag = False
    flow_law: LawName | None = None


class RegulatorModel(Section):
    id: Id
    capacity: Positive
    cost: NonNegative


class Regulator(Link):
    outlet_pressure: Number
    min_differential: NonNegative | None = None
    capacity: Positive | None = None
    models: Annotated[tuple[RegulatorModel, ...], Field(max_length=MAX_CATALOGUE)] = ()
    optional: Flag = False


class Compressor(Link):
    ratio: Annotated[_Finite, Field(ge=1, le=1000)] | None = None
    outlet_pressure: Number | None = None
    max_ratio: Annotated[_Finite, Field(ge=1, le=1000)] | None = None


class Pump(Link):
    curve: Annotated[tuple[tuple[NonNegative, Number], ...], Field(min_length=2, max_length=1000)]
    """Points of flow and pressure gain, joined by straight lines that go on past both ends."""


class LoadCase(Section):
    name: Id
    demand_factor: NonNegative = 1.0
    demands: dict[Id, Number] = {}
    closed_pipes: tuple[Id, ...] = ()
    closed_sources: tuple[Id, ...] = ()
    source_pressures: dict[Id, Number] = {}
    min_pressure: Number | None = None
    closed_regulators: tuple[Id, ...] = ()
    closed_compressors: tuple[Id, ...] = ()
    closed_pumps: tuple[Id, ...] = ()
    outlet_pressures: dict[Id, Number] = {}


class Outages(Section):
    """The design must hold, in the first load case, with any one of these lost. `["*"]` lists them all."""

    pipes: tuple[Id, ...] = ()
    sources: tuple[Id, ...] = ()
    regulators: tuple[Id, ...] = ()
    demand_factor: NonNegative = 1.0
    min_pressure: Number | None = None


class InputFile(Section):
    name: Text
    sha256: Text


class Doubt(Section):
    """A warning about the input, with the nodes and pipes to mark on a map."""

    text: str
    nodes: tuple[Id, ...] = ()
    pipes: tuple[Id, ...] = ()


class ReadingLog(Section):
    """What the reader of a problem's files has to say. It is no part of the network itself."""

    files: tuple[InputFile, ...] = ()
    notes: tuple[str, ...] = ()
    """What was ignored or assumed, and cannot change the verdict."""
    warnings: tuple[Doubt, ...] = ()
    """What was ignored or assumed, and could."""
    original: str = Field(default="", repr=False)
    """The EPANET or pandapipes file itself, compressed, so that sizes can be written back into it."""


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
    regulators: tuple[Regulator, ...] = ()
    compressors: tuple[Compressor, ...] = ()
    pumps: tuple[Pump, ...] = ()
    diversity: tuple[tuple[NonNegative, Positive], ...] = ()
    outages: Outages | None = None
    reading: ReadingLog = ReadingLog()

    def __eq__(self, other: object) -> bool:
        """One network is one problem, whichever file it was read from."""
        keys = (key for key in Problem.model_fields if key != "reading")
        return isinstance(other, Problem) and all(getattr(self, key) == getattr(other, key) for key in keys)

    def __hash__(self) -> int:
        return hash((self.name, self.limits, self.nodes, self.pipes))

    @property
    def devices(self) -> tuple[Regulator | Compressor | Pump, ...]:
        return (*self.regulators, *self.compressors, *self.pumps)

    @property
    def cases(self) -> tuple[LoadCase, ...]:
        """The listed load cases or, without any, the default one."""
        return self.load_cases or (LoadCase(name="base"),)

    def to_dict(self) -> dict[str, Any]:
        """The problem as its JSON document, which `comoga.load` takes back."""
        unnamed = self.reading.model_copy(update={"files": (), "original": ""})
        return whole_document(self.model_copy(update={"reading": unnamed}))


def whole_document(problem: Problem) -> dict[str, Any]:
    """The problem's document with all that is kept of its files, as the platform sends and stores it."""
    stated = problem.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    for entry in stated.get("catalogue", ()):
        if entry["diameter"] == derived_bore(entry):
            del entry["diameter"]
    return {"format": problem.format, **stated}
