"""Problems and files for the tests of every format."""

import copy
import json
import warnings

import pytest

from comoga.errors import InputError
from comoga.formats.reading import load, read_problem

NODES = "id,pressure,demand\nS,75,\n007,,12.5\nStraße,,1250\n"
PIPES = "id,from,to,length,existing\n12,S,007,120.5,PE180\nP2,007,Straße,80,\n"
CATALOGUE = "id,diameter,cost,roughness\nPE90,73.6,37,0.01\nPE180,147.2,86,0.01\n"
SETTINGS = "key,value\nmin_pressure,20.5\n"
TABLES = {"nodes": NODES, "pipes": PIPES, "catalogue": CATALOGUE, "settings": SETTINGS}
SMALL = {
    "limits": {"min_pressure": 20.5},
    "catalogue": [
        {"id": "PE90", "diameter": 73.6, "cost": 37, "roughness": 0.01},
        {"id": "PE180", "diameter": 147.2, "cost": 86, "roughness": 0.01},
    ],
    "nodes": [{"id": "S", "pressure": 75}, {"id": "007", "demand": 12.5}, {"id": "Straße", "demand": 1250}],
    "pipes": [
        {"id": "12", "from": "S", "to": "007", "length": 120.5, "existing": "PE180"},
        {"id": "P2", "from": "007", "to": "Straße", "length": 80},
    ],
}
"""What TABLES hold."""

_RICH = {
    "name": "Ring, with every option",
    "crs": "EPSG:27700",
    "units": {"pressure": "kPa", "flow": "kW", "length": "ft", "diameter": "in", "currency": "GBP"},
    "fluid": {"name": "biomethane", "temperature": 8, "hydrogen_fraction": 0.2, "calorific_value": 38.125},
    "flow_law": {"name": "swamee-jain"},
    "limits": {"min_pressure": 2.125, "max_pressure": 9, "max_velocity": 25, "upstream_rule": False},
    "catalogue": [
        {"id": "old 4", "diameter": 4, "roughness": 0.02, "material": "iron"},
        {"id": "3.0", "diameter": 2.9, "cost": 11, "roughness": 0.0004, "material": "PE"},
        {"id": "none", "diameter": 5.8, "cost": 26.5, "roughness": 0.0004},
    ],
    "nodes": [
        {"id": "G1", "pressure": 7.5, "x": 400000.25, "y": 300000, "elevation": 30, "name": "North, old"},
        {"id": "G2", "pressure": 7, "x": 400300, "y": 300100, "elevation": 42},
        {"id": "=1+2", "demand": 900, "x": 400100, "y": 300000, "elevation": 35, "min_pressure": 2.5},
        {"id": "007", "demand": 1.1 + 2.2 + 7, "x": 400200, "y": 300100, "elevation": 0, "max_pressure": 8},
        {"id": "Łąka", "demand": -40, "elevation": 33},
    ],
    "pipes": [
        {"id": "A", "from": "G1", "to": "=1+2", "length": 330, "existing": "old 4", "sizes": ["3.0", "none"]},
        {"id": "@B", "from": "=1+2", "to": "007", "length": 464.125, "group": "ring", "cost_factor": 1.5},
        {"id": "12.0", "from": "G2", "to": "007", "length": 400, "group": "ring", "loss_coefficient": 2},
        {"id": "D", "from": "Łąka", "to": "007", "length": 50, "sizes": ["3.0"]},
        {"id": "E", "from": "G1", "to": "007", "length": 800, "optional": True},
    ],
    "load_cases": [
        {"name": "peak", "demand_factor": 1.25, "demands": {"007": 300}},
        {"name": "G1 out", "closed_sources": ["G1"], "closed_pipes": ["A", "E"], "min_pressure": 1.9},
        {"name": "low", "source_pressures": {"G1": 6, "G2": 5.5}},
    ],
}
_RICH["pipes"][2]["geometry"] = [[400300, 300100], [400250, 300130.5], [400200, 300100]]


def rich_document():
    return copy.deepcopy(_RICH)


def quiet_load(source, **options):
    with warnings.catch_warnings(action="ignore"):
        return load(source, **options)


def folder_of(path, encoding="utf-8", **tables):
    """A folder of TABLES, with those given in their place; `None` leaves one out."""
    path.mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            (path / f"{name}.csv").write_bytes(text.encode(encoding))
    return path


def saved(path, document):
    path.write_text(document if isinstance(document, str) else json.dumps(document), encoding="utf-8")
    return path


def refused(path, **options):
    """The message with which the file is refused."""
    with pytest.raises(InputError) as caught:
        read_problem(path, **options)
    return str(caught.value)


INP = """[TITLE]
Hill farm ; made up

[junctions]
;ID  Elev  Demand  Pattern
 A   10    {flow}
 B   25    {flow}  day
 C   5     999
 D   12

[RESERVOIRS]
 R   200   level
 Q   195

[PIPES]
 1  R  A  900  {wide}    {roughness}  0    Open
 2  A  B  700  {narrow}  {roughness}  3.5
 3  B  C  500  {narrow}  {roughness}  Open
 4  C  Q  800  {narrow}  {roughness}
 5  A  C  100  {wide}    {roughness}  0    Closed
 6  R  B  100  {wide}    {roughness}
 7  C  D  100  {narrow}  {roughness}

[STATUS]
 6  Closed

[DEMANDS]
 C  {flow}
 C  {flow}  day

[PATTERNS]
 1      0.8
 day    0.5  1.0
 day    2.0  0.7
 level  1.0  1.0  0.98

[TIMES]
 Duration          6 HOURS
 Pattern Timestep  2:00

[OPTIONS]
 Units              {units}
 Headloss           {formula}
 Demand Multiplier  1.1
 HeadError          0
 Viscosity          1.3

[COORDINATES]
 A  0  0
 B  9  9

[VERTICES]
 2  0  9

[END]
"""
"""An EPANET file with blanks for what depends on its units."""
INP_SI = INP.format(units="LPS", formula="H-W", flow=20, wide=250, narrow=150, roughness=110)
