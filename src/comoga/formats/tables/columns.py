"""The tables and their columns, under the names that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from comoga.formats.limits import MAX_ROWS
from comoga.formats.tables.measures import DIMENSIONS, measure
from comoga.network.problem import MAX_NODES, MAX_PIPES

SHAPEFILE_NAME_LENGTH = 10

_LONGEST_HEADER = 100
_UNIT_IN_BRACKETS = re.compile(r"([^(\[]+)[(\[](.*)[)\]]\W*")
_WORD_BREAK = re.compile(r"(?:[\s_,]+in)?[\s_,/]+")


class Column(NamedTuple):
    key: str
    kind: str
    """text, flag, list, map, shape, or the dimension of a number."""
    synonyms: str = ""
    """Without spaces or punctuation. Where two text columns could serve, the earlier name wins."""


class Heading(NamedTuple):
    column: Column
    unit: str
    rank: int


def squashed(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


@dataclass
class Layout:
    name: str
    synonyms: str
    columns: tuple[Column, ...]
    required: tuple[str, ...] = ()
    undrawn: tuple[str, ...] = ()
    """Required unless geometry can supply them."""
    most_rows: int = MAX_ROWS

    def __post_init__(self) -> None:
        self._by_name: dict[str, tuple[Column, int]] = {}
        for column in self.columns:
            own = [column.key, column.key[:SHAPEFILE_NAME_LENGTH]]
            self._by_name |= {squashed(name): (column, 0) for name in own}
            for rank, name in enumerate(column.synonyms.split(), 1):
                self._by_name.setdefault(name, (column, 1 if column.kind in DIMENSIONS else rank))

    def is_named(self, name: str) -> bool:
        return squashed(name) in (squashed(self.name), *self.synonyms.split())

    def heading(self, cell: object) -> Heading | None:
        """The column that a header cell names, with its unit."""
        if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER:
            return None
        name, unit = unicodedata.normalize("NFKC", cell).strip(), ""
        if bracketed := _UNIT_IN_BRACKETS.fullmatch(name):
            name, unit = bracketed[1], bracketed[2].strip()
            if self.name == "catalogue" and squashed(name) == "id" and measure("diameter", unit):
                name = "diameter"  # "ID (mm)" is the inside diameter
        if found := self._by_name.get(squashed(name)):
            return Heading(found[0], unit if found[0].kind in DIMENSIONS else "", found[1])
        for gap in _WORD_BREAK.finditer(name):
            found, rest = self._by_name.get(squashed(name[: gap.start()])), name[gap.end() :]
            if found and found[0].kind in DIMENSIONS and rest:
                spelt = f"{unit} {rest}".strip()
                if measure(found[0].kind, spelt) not in (None, ("", 1)) or measure("velocity", spelt):
                    return Heading(found[0], spelt, found[1])
        return None


_MIN_PRESSURE = Column("min_pressure", "pressure", "minimumpressure pmin minp pressuremin requiredpressure")
_MAX_PRESSURE = Column("max_pressure", "pressure", "maximumpressure pmax maxp pressuremax")
_DEMAND = Column("demand", "flow", "load peakload peakdemand consumption offtake flow basedemand")
_PRESSURE = Column("pressure", "pressure", "sourcepressure supplypressure setpressure outletpressure")
_DIAMETER = Column("diameter", "diameter", "bore dia diam internaldiameter innerdiameter insidediameter")
_ROUGHNESS = Column("roughness", "roughness", "absoluteroughness ks cfactor")
_TYPE = Column("type", "text", "kind component assettype nodetype")
_GEOMETRY = Column("geometry", "shape", "wkt geom route")
_PIPE_ID = "pipeid pipe pipeno pipenumber pipename piperef link linkid ref name label objectid fid"

NODES = Layout(
    "nodes",
    "node junctions junction points",
    (
        Column("id", "text", "nodeid node nodeno nodenumber noderef junction junctionid ref nodename"),
        _PRESSURE,
        _DEMAND,
        Column("elevation", "length", "elev height altitude level groundlevel z"),
        _MIN_PRESSURE,
        _MAX_PRESSURE,
        Column("x", "coordinate", "easting eastings east lon long longitude xcoord xcoordinate"),
        Column("y", "coordinate", "northing northings north lat latitude ycoord ycoordinate"),
        Column("name", "text", "label description"),
        _TYPE,
        _GEOMETRY,
    ),
    most_rows=MAX_NODES,
)
PIPES = Layout(
    "pipes",
    "pipe mains links lines",
    (
        Column("id", "text", _PIPE_ID),
        Column("from", "text", "fromnode start startnode node1 fromid upstream upstreamnode source inlet"),
        Column("to", "text", "tonode end endnode node2 toid downstream downstreamnode target outlet"),
        Column("length", "length", "len pipelength distance"),
        Column("sizes", "list", "allowedsizes allowed candidates options replacementsizes"),
        Column("existing", "text", "existingsize existingpipe currentsize installedsize installed laid"),
        Column("optional", "flag", "isoptional"),
        Column("group", "text", "sizegroup groupid"),
        Column("cost_factor", "number", "costmultiplier"),
        Column("loss_coefficient", "number", "minorloss kfactor fittings fittingsk"),
        _GEOMETRY,
        Column("straight", "flag"),
        _DIAMETER,
        _ROUGHNESS,
        _TYPE,
    ),
    undrawn=("id", "from", "to", "length"),
    most_rows=MAX_PIPES,
)
CATALOGUE = Layout(
    "catalogue",
    "catalog sizes pipesizes prices pricelist",
    (
        Column("id", "text", "size sizeid pipesize code name product"),
        _DIAMETER,
        Column("cost", "cost", "price unitcost unitprice rate"),
        _ROUGHNESS,
        Column("material", "text"),
    ),
    required=("id", "diameter"),
)
LOAD_CASES = Layout(
    "load_cases",
    "loadcase cases scenarios",
    (
        Column("name", "text", "loadcase case scenario id"),
        Column("demand_factor", "number", "factor loadfactor demandmultiplier"),
        _MIN_PRESSURE,
        Column("closed_pipes", "list", "closedpipe pipesclosed"),
        Column("closed_sources", "list", "closedsource sourcesclosed closedgovernors closedgovernor"),
        Column("demands", "map"),
        Column("source_pressures", "map"),
    ),
    required=("name",),
)
CASE_NODES = Layout(
    "load_case_nodes",
    "casenodes loadcasedemands casedemands",
    (
        Column("load_case", "text", "case scenario name"),
        Column("node", "text", "nodeid id"),
        _DEMAND,
        _PRESSURE,
    ),
    required=("load_case", "node"),
)
SETTINGS = Layout(
    "settings",
    "setting options parameters",
    (
        Column("format", "text"),
        Column("name", "text", "title project projectname"),
        Column("crs", "text", "coordinatesystem"),
        *(
            Column(f"units.{key}", "text", f"{key}unit {key}units unit{key} {key}")
            for key in ("pressure", "flow", "length", "diameter")
        ),
        Column("units.currency", "text", "currency"),
        Column("fluid.name", "text", "fluid gas"),
        Column("fluid.phase", "text", "phase"),
        Column("fluid.density", "density", "density"),
        Column("fluid.viscosity", "viscosity", "viscosity"),
        Column("fluid.temperature", "temperature", "temperature gastemperature"),
        Column("fluid.base_temperature", "temperature", "basetemperature"),
        Column("fluid.compressibility", "number", "compressibility"),
        Column("fluid.calorific_value", "energy", "calorificvalue cv"),
        Column("fluid.hydrogen_fraction", "number", "hydrogenfraction hydrogenshare"),
        Column("flow_law.name", "text", "flowlaw law"),
        Column("flow_law.efficiency", "number", "efficiency"),
        Column("flow_law.squared", "flag", "squared"),
        Column("flow_law.coefficient", "number", "coefficient"),
        Column("flow_law.flow_exponent", "number", "flowexponent"),
        Column("flow_law.diameter_exponent", "number", "diameterexponent"),
        Column("limits.min_pressure", "pressure", f"minpressure {_MIN_PRESSURE.synonyms}"),
        Column("limits.max_pressure", "pressure", f"maxpressure {_MAX_PRESSURE.synonyms}"),
        Column("limits.max_velocity", "velocity", "maxvelocity maximumvelocity"),
        Column("limits.upstream_rule", "flag", "upstreamrule"),
        Column("decimal", "text", "decimalmark decimalseparator"),
        Column("tolerance", "metres", "snaptolerance jointolerance"),
    ),
)
DESIGN = Layout(
    "design",
    "schedule pipeschedule pipes sizes",
    (Column("id", "text", _PIPE_ID), Column("size", "text", "sizes pipesize catalogueid catalogue design")),
    required=("id", "size"),
)
PROBLEM_LAYOUTS = (SETTINGS, CATALOGUE, NODES, PIPES, LOAD_CASES, CASE_NODES)


def layout_named(name: str) -> Layout | None:
    return next((layout for layout in PROBLEM_LAYOUTS if layout.is_named(name)), None)
