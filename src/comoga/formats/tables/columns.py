"""The tables and their columns, under the names that people give them."""

from comoga.formats.tables.naming.layout import SHAPEFILE_NAME_LENGTH as SHAPEFILE_NAME_LENGTH
from comoga.formats.tables.naming.layout import Column
from comoga.formats.tables.naming.layout import Layout as Layout
from comoga.network.problem import MAX_NODES, MAX_PIPES


def _lenient(*columns: Column) -> tuple[Column, ...]:
    """For names that a utility's own tables may well use for something else."""
    return tuple(column._replace(is_lenient=True) for column in columns)


_MIN_PRESSURE = Column("min_pressure", "pressure", "minimumpressure pmin minp pressuremin requiredpressure")
_MAX_PRESSURE = Column("max_pressure", "pressure", "maximumpressure pmax maxp pressuremax")
_DEMAND = Column("demand", "flow", "load peakload peakdemand consumption offtake flow basedemand")
_PRESSURE = Column("pressure", "pressure", "sourcepressure supplypressure setpressure outletpressure")
_DIAMETER = Column("diameter", "diameter", "bore dia diam internaldiameter innerdiameter insidediameter")
_ROUGHNESS = Column("roughness", "roughness", "absoluteroughness ks cfactor")
_TYPE = Column("type", "text", "kind component assettype nodetype")
_TIER = Column(
    "tier", "text", "pressuretier pressureclass pressurelevel pressureregime druckstufe", is_lenient=True
)
_GEOMETRY = Column("geometry", "shape", "wkt geom route")
_PIPE_ID = "pipeid pipe pipeno pipenumber pipename piperef link linkid ref name label objectid fid"
_FROM = Column("from", "text", "fromnode start startnode node1 fromid upstream upstreamnode source inlet")
_TO = Column("to", "text", "tonode end endnode node2 toid downstream downstreamnode target outlet")
_ENDS = (
    _FROM._replace(synonyms=f"{_FROM.synonyms} inletnode"),
    _TO._replace(synonyms=f"{_TO.synonyms} outletnode"),
)
_NODE = Column("node", "text", "nodeid nodeno nodenumber noderef nodename junction junctionid")
_OPTIONAL = Column("optional", "flag", "isoptional")
_CAPACITY = Column("capacity", "flow")
_CUSTOMERS = Column("customers", "count")
_BACKFLOW = Column("backflow", "flag")
_WALL = (Column("outside_diameter", "diameter"), Column("sdr", "sdr"), Column("wall", "diameter"))
_OUTLET_PRESSURE = Column("outlet_pressure", "pressure", "setpressure")
_X = Column("x", "coordinate", "easting eastings east lon long longitude xcoord xcoordinate")
_Y = Column("y", "coordinate", "northing northings north lat latitude ycoord ycoordinate")
_DIFFERENTIAL = Column("min_differential", "difference", "minimumdifferential mindp")
_RATIOS = (Column("ratio", "number", "pressureratio"), Column("max_ratio", "number", "maximumratio"))
_CURVE = Column("curve", "curve", "pumpcurve")
SIZE_KEYS = ("diameter", "outside_diameter", "size", "existing", "sizes")
"""The columns that may say how wide a pipe is."""
STATE_FLAGS = ("in_service", "closed", "shut", "abandoned", "proposed")
POSITION_KEYS = ("position", "other_position")
"""How a valve stands, normally and now. They are known by their cells, and are in no layout."""
STATE_KEYS = ("status", "valve", *STATE_FLAGS, *POSITION_KEYS)
_STATES = _lenient(*(Column(key, "text") for key in STATE_KEYS if key not in POSITION_KEYS))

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
        _X,
        _Y,
        Column("name", "text", "label description"),
        _TYPE,
        _GEOMETRY,
        *_lenient(_BACKFLOW, _CAPACITY, _CUSTOMERS),
        _TIER,
        *_STATES,
    ),
    most_rows=MAX_NODES,
)
PIPES = Layout(
    "pipes",
    "pipe mains links lines",
    (
        Column("id", "text", _PIPE_ID),
        _FROM,
        _TO,
        Column("length", "length", "len pipelength distance"),
        Column("sizes", "list", "allowedsizes allowed candidates options replacementsizes"),
        Column("existing", "text", "existingsize existingpipe currentsize installedsize installed laid"),
        _OPTIONAL,
        Column("group", "text", "sizegroup groupid"),
        Column("cost_factor", "number", "costmultiplier"),
        Column("loss_coefficient", "number", "minorloss kfactor fittings fittingsk"),
        _GEOMETRY,
        Column("straight", "flag"),
        _DIAMETER,
        _ROUGHNESS,
        _TYPE,
        Column("flow_law", "text"),
        *_lenient(Column("size", "text", "pipesize"), Column("material", "text"), *_WALL),
        *_lenient(
            Column("check_valve", "flag"), _OUTLET_PRESSURE, _CAPACITY, _DIFFERENTIAL, *_RATIOS, _CURVE
        ),
        _TIER,
        *_STATES,
    ),
    undrawn=("from", "to", "length"),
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
        *_lenient(*_WALL, _MAX_PRESSURE._replace(synonyms=f"{_MAX_PRESSURE.synonyms} pressurerating")),
    ),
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
        Column("closed_regulators", "list", "closedregulator regulatorsclosed"),
        Column("closed_compressors", "list", "closedcompressor compressorsclosed"),
        Column("closed_pumps", "list", "closedpump pumpsclosed"),
        Column("outlet_pressures", "map"),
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
        Column("fluid.compressibility_slope", "number", "compressibilityslope"),
        Column("fluid.relative_density", "number", "relativedensity specificgravity"),
        Column("fluid.calorific_value", "energy", "calorificvalue cv"),
        Column("fluid.hydrogen_fraction", "number", "hydrogenfraction hydrogenshare"),
        Column("flow_law.name", "text", "flowlaw law"),
        Column("flow_law.efficiency", "number", "efficiency"),
        Column("flow_law.squared", "flag", "squared"),
        Column("flow_law.coefficient", "number", "coefficient"),
        Column("flow_law.flow_exponent", "number", "flowexponent"),
        Column("flow_law.diameter_exponent", "number", "diameterexponent"),
        Column("flow_law.turbulent_from", "number", "turbulentfrom"),
        Column("limits.min_pressure", "pressure", f"minpressure {_MIN_PRESSURE.synonyms}"),
        Column("limits.max_pressure", "pressure", f"maxpressure {_MAX_PRESSURE.synonyms}"),
        Column("limits.max_velocity", "velocity", "maxvelocity maximumvelocity"),
        Column("limits.upstream_rule", "flag", "upstreamrule"),
        Column("limits.max_sizes", "count", "maxsizes maximumsizes"),
        *(Column(f"outages.{key}", "list", f"outage{key}") for key in ("pipes", "sources", "regulators")),
        Column("outages.demand_factor", "number", "outagedemandfactor"),
        Column("outages.min_pressure", "pressure", "outageminpressure"),
        Column("source_node", "text"),
        Column("source_pressure", "pressure", _PRESSURE.synonyms),
        _ROUGHNESS,
        Column("attach", "metres", "attachdistance"),
        Column("decimal", "text", "decimalmark decimalseparator"),
        Column("tolerance", "metres", "snaptolerance jointolerance"),
    ),
)
DESIGN = Layout(
    "design",
    "schedule pipeschedule pipes sizes",
    (
        Column("id", "text", _PIPE_ID),
        Column("size", "text", "sizes pipesize catalogueid catalogue design model"),
    ),
    required=("id", "size"),
)


def _device(name: str, own_names: str, *columns: Column) -> Layout:
    identity = Column("id", "text", f"{own_names} ref name")
    drawn = (_GEOMETRY, Column("straight", "flag"), *_lenient(Column("elevation", "length"), _X, _Y))
    return Layout(name, "", (identity, *_ENDS, *columns, *drawn, *_STATES), undrawn=("from", "to"))


REGULATORS = _device(
    "regulators",
    "regulator regulatorid governor governorid station",
    _OUTLET_PRESSURE._replace(synonyms=_PRESSURE.synonyms),
    _DIFFERENTIAL,
    Column("min_inlet_pressure", "pressure", is_lenient=True),
    _CAPACITY,
    _OPTIONAL,
    Column("models", "list", "allowedmodels"),
)
COMPRESSORS = _device("compressors", "compressor compressorid station", *_RATIOS, _OUTLET_PRESSURE)
PUMPS = _device("pumps", "pump pumpid", _CURVE)
REGULATOR_MODELS = Layout(
    "regulator_models",
    "",
    (
        Column("regulator", "text", "regulatorid governor governorid site"),
        Column("id", "text", "model modelid name"),
        _CAPACITY,
        Column("cost", "price", "price"),
    ),
    required=("id", "capacity", "cost"),
)
DIVERSITY = Layout(
    "diversity",
    "",
    (Column("customers", "number"), Column("factor", "number", "diversity diversityfactor")),
    required=("customers", "factor"),
)
READING = Layout(
    "reading",
    "",
    (Column("kind", "text"), Column("text", "text"), Column("nodes", "list"), Column("pipes", "list")),
    required=("kind", "text"),
)
LOADS = Layout(
    "loads", "", (_NODE, _DEMAND, *_lenient(_CUSTOMERS, _MIN_PRESSURE), *_STATES), ("node", "demand")
)
SOURCES = Layout(
    "sources",
    "",
    (_NODE, _PRESSURE, *_lenient(_CAPACITY, _BACKFLOW, _MIN_PRESSURE), *_STATES),
    ("node", "pressure"),
)
VALVES = Layout(
    "valves",
    "",
    (
        Column("id", "text", "valveid ref name"),
        Column("pipe", "text", "pipeid"),
        _NODE,
        *_ENDS,
        _TYPE,
        *_STATES,
    ),
)

BASIC_LAYOUTS = (SETTINGS, CATALOGUE, NODES, PIPES, LOAD_CASES, CASE_NODES)
"""The tables that are always written, and that their names alone identify."""
DEVICE_LAYOUTS = (REGULATORS, COMPRESSORS, PUMPS)
PROBLEM_LAYOUTS = (*BASIC_LAYOUTS, *DEVICE_LAYOUTS, REGULATOR_MODELS, DIVERSITY, READING)
"""All the tables that a problem may be written as."""
ALL_LAYOUTS = (*PROBLEM_LAYOUTS, LOADS, SOURCES, VALVES)
GUIDE_HEADER = ("sheet", "column", "what to put there")
"""Of the template's instructions."""


def layout_named(name: str) -> Layout | None:
    return next((layout for layout in BASIC_LAYOUTS if layout.is_named(name)), None)
