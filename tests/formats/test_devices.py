"""Devices, diversity and outages in tables, and regulators in designs."""

import pytest

import comoga
from comoga.formats.design import as_built, read_design
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem, write_result
from comoga.network import problem as schema
from tests.formats.planners import read_tables
from tests.formats.samples import quiet_load

MODELS = [{"id": "007", "capacity": 50, "cost": 900}, {"id": "large", "capacity": 500.5, "cost": 2000}]
GAS = {
    "fluid": {"name": "natural-gas", "compressibility_slope": -0.0022},
    "flow_law": {"turbulent_from": 2320},
    "limits": {"min_pressure": 20, "max_sizes": 2},
    "catalogue": [
        {
            "id": "PE90",
            "outside_diameter": 90,
            "sdr": 11,
            "cost": 37,
            "roughness": 0.01,
            "max_pressure": 4000,
        },
        {"id": "PE180", "outside_diameter": 180, "wall": 16.4, "cost": 86, "roughness": 0.01},
    ],
    "nodes": [
        {"id": "Gate", "pressure": 2000, "backflow": True, "capacity": 900},
        *({"id": name} for name in ("In", "Out", "Boosted", "Held")),
        {"id": "Homes", "demand": 120, "customers": 80},
    ],
    "pipes": [
        {"id": "MP", "from": "Gate", "to": "In", "length": 500, "flow_law": "weymouth", "check_valve": True},
        {"id": "LP", "from": "Out", "to": "Homes", "length": 200},
        {"id": "Spare", "from": "Out", "to": "Homes", "length": 90, "existing": "PE90", "closed": True},
    ],
    "regulators": [
        {"id": "R 1", "from": "In", "to": "Out", "outlet_pressure": 50, "models": MODELS},
        {
            "id": "R2",
            "from": "In",
            "to": "Homes",
            "outlet_pressure": 30,
            "models": MODELS[:1],
            "optional": True,
        },
        {
            "id": "R3",
            "from": "Gate",
            "to": "Out",
            "outlet_pressure": 40,
            "min_differential": 100,
            "capacity": 300,
        },
    ],
    "compressors": [
        {"id": "C1", "from": "In", "to": "Boosted", "ratio": 1.2},
        {"id": "C2", "from": "In", "to": "Held", "outlet_pressure": 2500, "max_ratio": 2},
    ],
    "diversity": [[1, 1], [10, 0.6], [100, 0.4]],
    "load_cases": [
        {"name": "peak", "outlet_pressures": {"R 1": 55.5, "C2": 2400}},
        {"name": "night", "closed_regulators": ["R2"], "closed_compressors": ["C1"]},
    ],
    "outages": {
        "pipes": ["*"],
        "sources": ["*"],
        "regulators": ["R2"],
        "demand_factor": 0.8,
        "min_pressure": 19,
    },
}
WATER = {
    "units": {"pressure": "m", "flow": "l/s"},
    "fluid": {"name": "water"},
    "limits": {"min_pressure": 5},
    "nodes": [{"id": "Well", "pressure": 0}, {"id": "Farm", "demand": 2}],
    "pumps": [
        {"id": name, "from": "Well", "to": "Farm", "curve": [[0, 50], [1.25, 48.5], [20, 1e-05]]}
        for name in "AB"
    ],
    "load_cases": [{"name": "one out", "closed_pumps": ["B"]}],
}
DESIGN = {"MP": "PE90", "LP": "PE180", "Spare": "PE90", "R 1": "007", "R2": None}


@pytest.mark.parametrize("target", ["p.json", "tables", "p.xlsx"])
@pytest.mark.parametrize("document", [GAS, WATER], ids=["gas", "water"])
def test_every_key_comes_back(tmp_path, document, target):
    problem = comoga.load(document)
    write_problem(problem, tmp_path / target)
    reading = read_problem(tmp_path / target)
    assert reading.problem == problem
    assert reading.notes == ()


@pytest.mark.parametrize(
    ("section", "model"),
    [("regulators", schema.Regulator), ("compressors", schema.Compressor), ("pumps", schema.Pump)],
)
def test_the_samples_hold_every_key_of_a_device(section, model):
    used = {key for document in (GAS, WATER) for device in document.get(section, ()) for key in device}
    assert used == {field.alias or name for name, field in model.model_fields.items()}


def test_a_folder_keeps_no_table_of_the_problem_before(tmp_path):
    for document in (GAS, WATER):
        write_problem(comoga.load(document), tmp_path / "tables")
    assert quiet_load(tmp_path / "tables") == comoga.load(WATER)


def test_a_regulator_among_the_pipes_with_a_list_of_models(tmp_path):
    pipes = "id,type,from,to,length,bore,Outlet pressure (bar)\nG1,District governor,Gov,Tee,,,0.03\n"
    pipes += "P2,Main,Tee,Ash,110,51.4\nP3,Main,Tee,Birch,150,51.4"
    models = "Model,Capacity (m3/h),Price\nsmall,50,900\nlarge,500,2000"
    reading = read_tables(tmp_path, {"strict": True}, pipes=pipes, **{"Governor models": models})
    (regulator,) = reading.problem.regulators
    assert (regulator.id, regulator.outlet_pressure) == ("G1", 30)
    assert [(model.id, model.capacity) for model in regulator.models] == [("small", 50), ("large", 500)]


@pytest.fixture
def sited():
    return comoga.load({key: value for key, value in GAS.items() if key != "outages"})


def test_a_design_names_models(tmp_path, sited):
    text = "id,size\nMP,PE90\nLP,PE180\nSpare,\nR 1,7\nR2,unbuilt\nTotal,\n"
    (tmp_path / "d.csv").write_text(text)
    assert read_design(tmp_path / "d.csv", sited) == DESIGN


@pytest.mark.slow
@pytest.mark.parametrize("name", ["r.json", "r.csv", "r.xlsx"])
def test_a_result_is_a_design(tmp_path, sited, name):
    write_result(sited, comoga.check(sited, DESIGN), tmp_path / name)
    assert read_design(tmp_path / name, sited) == DESIGN


def test_as_built_a_regulator_has_its_models_capacity():
    built = as_built(comoga.load(GAS), DESIGN)
    assert [(one.id, one.capacity, one.models) for one in built.regulators] == [
        ("R 1", 50, ()),
        ("R3", 300, ()),
    ]
    assert built.load_cases[1].closed_regulators == built.outages.regulators == ()
