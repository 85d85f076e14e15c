"""Converting to tables or GIS and back loses nothing."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comoga.errors import InputError
from comoga.formats.reading import load, read_problem
from comoga.formats.writing import write_problem
from tests.formats.samples import SMALL, quiet_load, rich_document

TARGETS = ["p.json", "tables", "p.xlsx", "p.geojson", "p.gpkg", "p.shp"]
INSTANCES = Path(__file__).parents[3] / "shared" / "instances"


def through(problem, path):
    assert write_problem(problem, path) == ()
    return quiet_load(path)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("document", [SMALL, rich_document()], ids=["small", "rich"])
def test_nothing_is_lost(tmp_path, target, document):
    problem = load(document)
    assert through(problem, tmp_path / target) == problem
    assert [note for note in read_problem(tmp_path / target).notes if "ignored" in note] == []


@pytest.mark.parametrize("target", TARGETS)
def test_writing_over_another_problem_leaves_nothing_of_it(tmp_path, target):
    write_problem(load(rich_document()), tmp_path / target)
    assert through(load(SMALL), tmp_path / target) == load(SMALL)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["tables", "p.xlsx"])
def test_a_route_longer_than_a_cell_survives(tmp_path, target):
    document = rich_document()
    document["pipes"][0]["geometry"] = [[-i / 7, i / 3] for i in range(5000)]
    assert through(load(document), tmp_path / target) == load(document)


@pytest.mark.skipif(not INSTANCES.is_dir(), reason="the public instances are not beside the repository")
@pytest.mark.parametrize("target", ["tables", "p.xlsx", "p.geojson"])
@pytest.mark.parametrize("name", ["el-mahdy-21", "new-york"])
def test_public_instances_lose_nothing(tmp_path, name, target):
    problem = load(INSTANCES / f"{name}.json")
    assert through(problem, tmp_path / target) == problem


AWKWARD = [
    "007",
    "7",
    "1.0",
    "1,00",
    "-1",
    "-A1",
    "'x",
    "'1",
    '="a"',
    " a",
    "a;b",
    "a, b",
    "[a",
    "#N/A",
    "no",
]
AWKWARD += ["id", "_x0041_", "a\r\nb", "\t", "total", "value", "1e5", "TRUE", "(continued)", "m", "\0", '"']
TEXT = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6)
NUMBER = st.floats(0, 1e4) | st.sampled_from([1.234, 1234.0, 1e-7])


@st.composite
def problems(draw):
    nodes, pipes, sizes, cases = (
        draw(st.lists(TEXT, min_size=n, max_size=n, unique=True)) for n in (3, 3, 2, 2)
    )
    point = st.tuples(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6))
    document = {
        "name": draw(TEXT),
        "units": {"currency": draw(TEXT), "length": draw(st.sampled_from(["m", "km", "ft"]))},
        "limits": {"min_pressure": draw(NUMBER)},
        "catalogue": [
            {
                "id": size,
                "diameter": 50 + draw(NUMBER),
                "cost": draw(NUMBER),
                "roughness": 0,
                "material": size,
            }
            for size in sizes
        ],
        "nodes": [
            {"id": nodes[0], "pressure": draw(NUMBER), "name": draw(TEXT)},
            {"id": nodes[1], "demand": draw(NUMBER), **dict(zip("xy", draw(point), strict=True))},
            {"id": nodes[2], **dict(zip("xy", draw(point), strict=True))},
        ],
        "pipes": [
            {"id": pipes[0], "from": nodes[0], "to": nodes[1], "length": draw(NUMBER), "existing": sizes[0]},
            {
                "id": pipes[1],
                "from": nodes[1],
                "to": nodes[2],
                "length": 1,
                "sizes": sizes,
                "group": cases[0],
            },
            {"id": pipes[2], "from": nodes[0], "to": nodes[2], "length": 1, "sizes": sizes[1:]},
        ],
        "load_cases": [
            {"name": cases[0], "demands": {nodes[2]: draw(NUMBER)}},
            {"name": cases[1], "closed_pipes": [pipes[2]], "source_pressures": {nodes[0]: draw(NUMBER)}},
        ],
    }
    document["pipes"][2]["geometry"] = draw(st.lists(point, min_size=2, max_size=3))
    return load(document)


@pytest.mark.slow
@pytest.mark.parametrize(("target", "examples"), [("tables", 40), ("p.xlsx", 12), ("p.geojson", 30)])
def test_any_text_and_number_survives(target, examples):
    @settings(max_examples=examples, derandomize=True, deadline=None, database=None)
    @given(problems())
    def survives(problem):
        with TemporaryDirectory() as folder:
            assert through(problem, Path(folder, target)) == problem

    survives()


def test_an_unknown_extension_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="or none for a folder"):
        write_problem(load(SMALL), tmp_path / "p.csv")
    assert list(tmp_path.iterdir()) == []
