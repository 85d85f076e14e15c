"""Doubtful input reaches the result, inputs are never replaced, and a closed pipe loses nothing."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import comoga
from comoga.cli.commands.check import check
from comoga.cli.commands.convert import convert
from comoga.cli.outcome import check_outputs
from comoga.formats.reading import read_problem
from comoga.formats.tables.columns import LOAD_CASES, NODES, PIPES
from comoga.formats.tables.unread.likeness import column_like, table_like
from comoga.formats.writing import write_problem, write_result

LOOP = [[[0, 0], [100, 0]], [[100, 0], [100, 100]]]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def layer(lines=LOOP, load=None, **attributes):
    shapes = [("LineString", line, attributes or {"bore": 90}) for line in lines]
    shapes.append(("Point", [0, 0], {"id": "S", "pressure": 50}))
    shapes.append(("Point", lines[-1][-1], {"id": "A", "demand (m3/h)": 5, **(load or {})}))
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": values}
        for kind, at, values in shapes
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:27700"}}
    Path("g.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return read_problem("g.geojson", min_pressure=20)


def test_what_resembles_a_known_name():
    for name in ("Commercial load (kW)", "lod_kW", "Demnd"):
        assert column_like(name, NODES) == "demand"
    for name in ("Comments", "Plots", "Owner", "Material", "Street", "Date installed", "Shape_Length"):
        assert (column_like(name, NODES), column_like(name, PIPES)) == (None, None)
    assert list(map(table_like, ("Loads", "Failure cases", "Read me"))) == ["loads", "load_cases", None]
    assert LOAD_CASES.heading("Closed governors").column.key == "closed_sources"


def test_outside_diameters_are_doubted_unless_called_bores():
    assert "outside diameters" in layer(diameter=90).warnings[0]
    assert layer(bore=90).warnings == layer(diameter=100).warnings == ()


def test_lines_that_share_a_name_get_ids():
    assert [pipe.id for pipe in layer(name="High Street", bore=90).problem.pipes] == ["P1", "P2"]


def test_a_demand_without_a_unit_gets_a_note():
    write_problem(layer().problem, "t")
    Path("t/load_case_nodes.csv").unlink()
    Path("t/settings.csv").write_text("minimum pressure,20")
    Path("t/nodes.csv").write_text("id,pressure,demand\nS,50,\nN1,,\nA,,5")
    assert any("so they are in m3/h" in note for note in read_problem("t").notes)


def test_warnings_and_files_survive_a_closed_pipe():
    layer(load={"lod_kW": 900, "Comments": "new"})
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", "from comoga.cli.main import main; main()", "check", "g.geojson"]
    command += ["--min-pressure", "20", "--out", "r.json", "--out", "r.geojson", "--out", "r.xlsx"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr.count('column "lod_kW"')) == (0, 1)
    (warning,) = json.loads(Path("r.json").read_text())["warnings"]
    assert "lod_kW" in warning
    check_outputs([Path("r.json")], design=Path("r.json"))
    for name in ("r.json", "r.geojson", "r.xlsx"):
        with pytest.raises(comoga.InputError, match="is a result"):
            read_problem(name)


def test_inputs_are_not_replaced():
    layer()
    for name in ("d.csv", "c_nodes.csv", "d.json"):
        Path(name).write_text("{}")
    for name in ("d.csv", "d.json"):
        with pytest.raises(comoga.InputError, match="would replace the design"):
            check(
                context=None,
                problem_file=Path("g.geojson"),
                design=Path(name),
                min_pressure=20,
                outputs=[Path(name)],
            )
    with pytest.raises(comoga.InputError, match="would replace the catalogue"):
        check_outputs([Path("c.csv")], catalogue="c_nodes.csv")
    convert(source=Path("g.geojson"), target="t", min_pressure=20)
    with pytest.raises(comoga.InputError, match="--overwrite"):
        convert(source=Path("g.geojson"), target="t", min_pressure=21)
    convert(source=Path("g.geojson"), target="t", min_pressure=22, overwrite=True)
    assert read_problem("t").problem.limits.min_pressure == 22


def test_a_schedule_may_go_beside_its_shapefile():
    write_problem(layer().problem, "m.shp")
    problem = read_problem("m.shp").problem
    for _ in range(2):
        check_outputs([Path("m.csv")], Path("m.shp"))
        write_result(problem, comoga.check(problem), "m.csv")
    assert read_problem("m.shp").problem == problem
    assert read_problem("m.shp").named_after(Path("m.shp")).problem.name == "m"
