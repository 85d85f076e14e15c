"""Each doubt is raised with its place, and a sound network raises none."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

from comoga.formats.reading import read_problem
from comoga.network.doubts.collecting import input_warnings
from comoga.network.validation import parse_problem
from comoga.results.check import check

ROOT = Path(__file__).parents[2]
WATER = {"fluid": {"name": "water"}, "units": {"pressure": "bar", "flow": "l/s"}}
SPOTS = {"Gov": (0, 0), "Ash": (200, 0), "Birch": (200, 260), "Cedar": (0, 260)}


def street(nodes=None, pipes=None, more_pipes=(), *, drawn=False, **sections):
    """Gov to Ash to Birch to Cedar. `nodes` and `pipes` hold changes, by id."""
    ends = {"P1": ("Gov", "Ash", 200), "P2": ("Ash", "Birch", 260), "P3": ("Birch", "Cedar", 200)}
    all_nodes = [
        {"id": name, **({"pressure": 40} if name == "Gov" else {"demand": 5}), **(nodes or {}).get(name, {})}
        | ({"x": 4e5 + x, "y": 3e5 + y} if drawn else {})
        for name, (x, y) in SPOTS.items()
    ]
    all_pipes = [
        (line(name, a, b, SPOTS[a], SPOTS[b]) if drawn else {"id": name, "from": a, "to": b})
        | {"length": length, "existing": "old", **(pipes or {}).get(name, {})}
        for name, (a, b, length) in ends.items()
    ]
    named = {pipe[end] for pipe in more_pipes for end in ("from", "to")}
    document = {
        "limits": {"min_pressure": 1},
        "catalogue": [{"id": "old", "diameter": 102.2, "roughness": 0.01, "cost": 1}],
        "nodes": [*all_nodes, *({"id": name} for name in sorted(named - SPOTS.keys()))],
        "pipes": [*all_pipes, *more_pipes],
    }
    return parse_problem(document | ({"crs": "EPSG:27700"} if drawn else {}) | sections)


def line(name, start, end, *route, **values):
    length = sum(abs(complex(*a) - complex(*b)) for a, b in pairwise(route))
    geometry = [[4e5 + x, 3e5 + y] for x, y in route]
    return {
        "id": name,
        "from": start,
        "to": end,
        "length": length,
        "geometry": geometry,
        "existing": "old",
    } | values


def heights(*values):
    return {name: {"elevation": value} for name, value in zip(SPOTS, values, strict=True)}


def old(**values):
    return [{"id": "old", "diameter": 102.2, "roughness": 0.01} | values]


DOUBTED = {
    "no demand": (street({name: {"demand": None} for name in SPOTS}), "No node has a demand", ()),
    "houses without a load": (
        street({"Ash": {"demand": None, "customers": 12}}),
        "customers but no demand",
        ("Ash",),
    ),
    "every case scaled to nothing": (
        street(load_cases=[{"name": "a", "demand_factor": 0}]),
        "No node has",
        (),
    ),
    "negative loads": (
        street({name: {"demand": -5} for name in ("Ash", "Birch", "Cedar")}),
        "Every demand is negative",
        ("Ash", "Birch", "Cedar"),
    ),
    "no data for a load": (street({"Ash": {"demand": -9999}}), "mark for no data", ("Ash",)),
    "pressures from an earlier run": (
        street({name: {"pressure": 38, "demand": None} for name in ("Ash", "Birch")}),
        "3 of the 4 nodes have a pressure",
        ("Gov", "Ash", "Birch"),
    ),
    "two tiers joined by pipes": (
        street({"Cedar": {"pressure": 2000, "demand": None}}),
        "with no regulator between them",
        ("Cedar", "Gov"),
    ),
    "-9999 for a height": (street(heights(300, 304, -9999, 301)), "mark for no data", ("Birch",)),
    "-99 for a height": (street(heights(30, 34, 33, -99)), "mark for no data", ("Cedar",)),
    "blank among high ones": (street(heights(300, 304, None, None)), "is blank or 0", ("Birch", "Cedar")),
    "blank in low water network": (street(heights(6, 7, 8, None), **WATER), "is blank or 0", ("Cedar",)),
    "0 among high ones": (street(heights(300, 304, 0, 301)), "at about 301 m", ("Birch",)),
    "heights in cm": (street(heights(8000, 8100, 8050, 8200)), "than any town", tuple(SPOTS)),
    "one height in feet": (street(heights(60, 61, 62, 203)), "differ in elevation by 141 m", ("P3",)),
    "a rise beyond the length": (street(heights(500, 505, 510, 910)), '"P3" is 200 m long', ("P3",)),
    "kelvin": (street(fluid={"base_temperature": 288.15}), "base temperature is read as 288.15", ()),
    "fahrenheit": (street(fluid={"base_temperature": 60}), "in kelvin or °F", ()),
    "warm in kelvin": (street(fluid={"temperature": 283}), "temperature is read as 283", ()),
    "btu": (street(fluid={"calorific_value": 1030}), "Btu/scf", ()),
    "kWh": (street(fluid={"calorific_value": 11.2}), "kWh/m3", ()),
    "centipoise": (street(fluid={"viscosity": 0.0108}), "centipoise", ()),
    "relative density": (street(fluid={"name": "natural-gas", "density": 0.6}), "a relative density", ()),
    "unnamed relative density": (street(fluid={"density": 0.6, "viscosity": 1e-5}), "by 1.225", ()),
    "propane's": (street(fluid={"name": "propane", "density": 1.52}), "a relative density", ()),
    "kinematic": (street(**WATER | {"fluid": {"name": "water", "viscosity": 1e-6}}), "kinematic", ()),
    "outside diameter": (street(catalogue=old(diameter=63, material="PE 80")), "outside", ("P1", "P2", "P3")),
    "named outside diameter": (
        street(catalogue=[*old(), {"id": "PE90", "diameter": 90, "roughness": 0.01}]),
        'size "PE90" is the outside diameter',
        (),
    ),
    "mm for inches": (street(units={"diameter": "in"}), "Are the diameters in in?", ("P1", "P2", "P3")),
    "roughness in m": (street(catalogue=old(roughness=4.5e-5)), "less than that of any", ("P1", "P2", "P3")),
    "km, undrawn": (street(pipes={p: {"length": 0.2} for p in ("P1", "P2", "P3")}), "lengths in m?", ()),
    "km, drawn": (
        street(pipes={"P1": {"length": 0.2}, "P2": {"length": 0.26}}, drawn=True),
        "seems to be in km",
        ("P1", "P2"),
    ),
    "a digit lost": (street(pipes={"P2": {"length": 26}}, drawn=True), "drawn 260 m long", ("P2",)),
    "shorter than straight": (
        street(pipes={"P2": {"length": 26, "geometry": None}}, drawn=True),
        "drawn 260 m long",
        ("P2",),
    ),
    "drawn twice": (
        street(more_pipes=[line("Copy", "Birch", "Ash", (200, 260), (200.05, 90), (200, 0))], drawn=True),
        "follow the same route",
        ("P2", "Copy"),
    ),
    "a near miss": (
        street(more_pipes=[line("Spur", "Cedar", "End", (0, 260), (100, 0.5))], drawn=True),
        'ends at (400100, 300000.5), 0.5 m from pipe "P1"',
        ("End", "Spur"),
    ),
    "a shared vertex": (
        street(
            pipes={"P1": line("P1", "Gov", "Ash", (0, 0), (100, 0), (200, 0))},
            more_pipes=[line("Spur", "Cedar", "End", (0, 260), (100, 0), (100, -50))],
            drawn=True,
        ),
        "share a vertex at (400100, 300000)",
        ("P1", "Spur"),
    ),
}
SOUND = {
    "plain": street(),
    "drawn": street(drawn=True),
    "an injection": street({"Cedar": {"demand": -4}}),
    "loads only in a case": street(
        {name: {"demand": None} for name in SPOTS}, load_cases=[{"name": "a", "demands": {"Ash": 3}}]
    ),
    "hills": street(heights(300, 330, 290, 340)),
    "by the sea": street(heights(4, 0, 12, 25), **WATER),
    "flat below a reservoir": street(
        heights(60, 0, 0, 0) | {"Gov": {"elevation": 60, "pressure": 0}}, **WATER
    ),
    "a riser": street(heights(10, 12, 15, 215)),
    "really at 999 m": street(heights(990, 999, 1004, 1010)),
    "a reservoir by its head": street(heights(None, 30, 31, 32), **WATER | {"units": {"pressure": "m"}}),
    "lean gas at 0 °C": street(
        fluid={"name": "natural-gas", "density": 0.83, "calorific_value": 33, "base_temperature": 0}
    ),
    "a hydrogen blend": street(fluid={"density": 0.605, "viscosity": 1e-5, "calorific_value": 32.7}),
    "the bore of PE110": street(catalogue=old(diameter=90, material="PE")),
    "a steel bore": street(catalogue=old(diameter=250, material="steel")),
    "a winding pipe without a route": street(pipes={"P2": {"length": 900, "geometry": None}}, drawn=True),
    "a diagram": street(pipes={"P1": {"length": 12}, "P2": {"length": 3000}}, drawn=True, crs=None),
    "a reinforcement": street(
        more_pipes=[line("New", "Gov", "Ash", (0, 0), (200, 0), existing=None)], drawn=True
    ),
    "a stub": street(more_pipes=[line("Stub", "Ash", "End", (200, 0), (201, -1))], drawn=True),
    "a crossing": street(more_pipes=[line("Over", "Cedar", "End", (0, 260), (100, -50))], drawn=True),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_says_what_and_where(name):
    problem, says, places = DOUBTED[name]
    (doubt,) = input_warnings(problem)
    assert says in doubt.text
    assert (*doubt.nodes, *doubt.pipes) == places


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_network_gets_no_warning(name):
    assert input_warnings(SOUND[name]) == ()


def test_a_doubt_reaches_the_result_once_and_goes_when_the_fault_is_mended():
    problem, says, _ = DOUBTED["no demand"]
    assert [says in warning for warning in check(problem).warnings] == [True]
    document = problem.to_dict()
    document["nodes"][1]["demand"] = 5
    assert check(parse_problem(document)).warnings == ()


@pytest.mark.parametrize("path", sorted((ROOT / "examples").iterdir()), ids=lambda path: path.name)
def test_the_examples_are_clean(path):
    assert read_problem(path, strict=True).warnings == ()


@pytest.mark.parametrize("name", ["balerma", "hanoi", "modena", "new-york", "schutterwald", "two-loop"])
def test_public_networks_are_clean(name):
    path = ROOT.parent / "shared" / "instances" / f"{name}.json"
    if not path.exists():
        pytest.skip("needs ../shared")
    assert input_warnings(parse_problem(json.loads(path.read_text()))) == ()


@pytest.mark.parametrize(("rating", "doubted"), [(30, [("P1", "P2", "P3")]), (40, [])])
def test_existing_pipe_that_is_fed_above_its_rating(rating, doubted):
    catalogue = [{"id": "old", "diameter": 102.2, "roughness": 0.01, "max_pressure": rating}]
    assert [doubt.pipes for doubt in input_warnings(street(catalogue=catalogue))] == doubted
