"""Against pandapipes itself, on networks that it makes here and on those in its wheel."""

import json
import subprocess
import sys
from pathlib import Path

import pandapipes as pp
import pytest

from comoga.errors import InputError
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem, write_result
from comoga.results.check import check
from comoga.search.local import size
from tests.formats.samples import SMALL, quiet_load, refused, rich_document, saved

pytestmark = pytest.mark.filterwarnings("ignore")

WHEEL = Path(pp.__file__).parent


def solved(path):
    """Pressures in bar by junction index, and the network."""
    net = pp.from_json(str(path))
    precise = {"max_iter_hyd": 100, "max_iter_colebrook": 100, "tol_p": 1e-9, "tol_m": 1e-9}
    pp.pipeflow(net, mode="hydraulics", friction_model="colebrook", use_numba=False, **precise)
    return {str(index): bar for index, bar in net.res_junction.p_bar.dropna().items()}, net


def assert_agree(ours, theirs, share=0.002):
    """To within a share of the greatest drop. The two differ in g, and in Colebrook's constants."""
    drop = max(theirs.values()) - min(theirs.values())
    assert drop > 0
    assert {node: ours[node] for node in theirs} == pytest.approx(theirs, abs=share * drop)


@pytest.fixture
def net():
    net = pp.create_empty_network(fluid="lgas", add_stdtypes=False)
    for index, height in ((3, 0), (5, 10), (8, 10), (9, 25), (12, 5), (20, 0)):
        pp.create_junction(
            net, 1, 283.15, height, index=index, geodata=(index, height), in_service=index != 20
        )
    pp.create_ext_grid(net, 3, 0.5, 283.15)
    pp.create_ext_grid(net, 12, 0.9, 283.15, in_service=False)
    pipes = {7: (3, 5, 100), 2: (8, 9, 80), 4: (3, 12, 60), 6: (12, 9, 60), 11: (5, 12, 50), 13: (3, 9, 200)}
    for index, (start, end, bore) in pipes.items():
        options = {"loss_coefficient": 4, "sections": 3} if index == 2 else {}
        pp.create_pipe_from_parameters(net, start, end, 0.4, bore, k_mm=0.1, index=index, **options)
    net.pipe.loc[13, "in_service"] = False
    pp.create_valve(net, 5, 8, "ju", 100)
    pp.create_valve(net, 3, 9, "ju", 100, opened=False)
    pp.create_valve(net, 5, 11, "pi", 50, opened=False)
    pp.create_valve(net, 12, 6, "pi", 40, loss_coefficient=9)
    pp.create_sink(net, 9, 0.1, scaling=1.5)
    pp.create_sink(net, 9, 0.02)
    pp.create_sink(net, 8, 5, in_service=False)
    pp.create_source(net, 12, 0.01)
    return net


def stored(net, folder):
    pp.to_json(net, str(folder / "net.json"))
    return folder / "net.json"


def test_valves_scaling_and_service_give_the_same_pressures(net, tmp_path):
    reading = read_problem(stored(net, tmp_path), min_pressure=0.3)
    assert [pipe.id for pipe in reading.problem.pipes] == ["7", "2", "4", "6", "valve 0", "valve 3"]
    assert_agree(check(reading.problem).pressures, solved(tmp_path / "net.json")[0])
    for left_out in ('out of service, pipe "13"', 'closed, valve "1"', 'is closed, pipe "11"', 'sink "2"'):
        assert any(left_out in note for note in reading.notes)


def test_a_sized_design_written_back_runs_to_the_same_pressures(net, tmp_path):
    net.valve = net.valve.drop(3)
    problem = quiet_load(stored(net, tmp_path), min_pressure=0.3, catalogue="pe-sdr11")
    result = size(problem, method="heuristic")
    write_result(problem, result, tmp_path / "sized.pandapipes.json")
    theirs, sized = solved(tmp_path / "sized.pandapipes.json")
    assert result.feasible
    assert_agree(result.pressures, theirs)
    bores = {entry.id: entry.diameter for entry in problem.catalogue}
    assert sized.pipe.inner_diameter_mm.to_dict() == {i: bores[result.sizes[str(i)]] for i in (7, 2, 4, 6)}


def test_any_units_and_ids_are_written(tmp_path):
    document = rich_document() | {"flow_law": {"name": "colebrook"}}
    document["nodes"][4]["demand"] = -400
    problem = quiet_load(document)
    result = check(problem, {"A": "old 4", "@B": "3.0", "12.0": "3.0", "D": "3.0", "E": None})
    assert 'only the first load case, "peak", is written' in write_result(
        problem, result, tmp_path / "r.pp.json"
    )
    theirs, net = solved(tmp_path / "r.pp.json")
    assert_agree(
        result.pressures, {name: 100 * theirs[str(index)] for index, name in net.junction.name.items()}
    )
    again = check(quiet_load(tmp_path / "r.pp.json", min_pressure=0))
    assert_agree(again.pressures, theirs)


@pytest.mark.parametrize(
    "name",
    [
        "gas_net_schutterwald_1bar.json",
        "stanet_test_networks/gas_cases/two_pressure_junctions/H_net_PC.json",
        "stanet_test_networks/water_cases/combined_networks/district_PC.json",
        "stanet_test_networks/water_cases/meshed_networks/two_valves_PC.json",
    ],
)
def test_networks_in_the_wheel(name):
    path = WHEEL / "networks" / "network_files" / name
    assert_agree(check(quiet_load(path, min_pressure=0)).pressures, solved(path)[0])


def edited(document, table, edit):
    frame = json.loads(document["_object"][table]["_object"])
    edit(frame)
    document["_object"][table]["_object"] = json.dumps(frame)


@pytest.mark.parametrize("minor", range(8, 17))
def test_each_versions_own_file(tmp_path, minor):
    """Its equipment is refused by name. Without that, and what only it supplied, the pressures agree."""
    path = WHEEL / "test" / "api" / "old_versions" / f"example_0.{minor}.0_gas.json"
    message = refused(path, min_pressure=0)
    assert "compressor 0: comoga does not model a compressor" in message
    assert "press_control 0: comoga does not model a pressure regulator" in message
    document = json.loads(path.read_text())
    for table in ("compressor", "press_control", "flow_control", "mass_storage", "controller"):
        edited(document, table, lambda frame: frame.update(index=[], data=[]))
    # Its second valve leaves a loop without flow, on which pandapipes does not converge.
    edited(document, "valve", lambda frame: frame.update(index=[0], data=frame["data"][:1]))
    theirs, _ = solved(saved(tmp_path / "net.json", document))

    def cut_off(frame):
        for index, row in zip(frame["index"], frame["data"], strict=True):
            row[frame["columns"].index("in_service")] = str(index) in theirs

    edited(document, "junction", cut_off)
    ours = check(quiet_load(saved(tmp_path / "net.json", document), min_pressure=0))
    assert_agree(ours.pressures, theirs, share=0.01)  # its source is colder than its junctions


def test_nothing_that_the_file_names_is_imported(net, tmp_path):
    path = stored(net, tmp_path)
    path.write_text(path.read_text().replace("pandapipes.properties.fluids", "this"))
    script = (
        "import sys; from comoga.formats.reading import load; load(sys.argv[1], min_pressure=0);"
        "print(sorted({'this', 'pandapipes', 'pandas'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True).stdout == "[]\n"
    )


def test_a_bad_value_is_placed_by_table_index_and_column(net, tmp_path):
    net.sink.loc[1, "mdot_kg_per_s"] = float("nan")
    assert refused(stored(net, tmp_path), min_pressure=0) == "net.json sink 1, mdot_kg_per_s: is missing"


def test_the_minimum_pressure_is_asked_for_in_bar(net, tmp_path):
    assert "Give --min-pressure, in bar" in refused(stored(net, tmp_path))


def test_a_law_that_pandapipes_lacks_is_refused(tmp_path):
    with pytest.raises(InputError, match="its pressures would differ"):
        write_problem(quiet_load({**SMALL, "flow_law": {"name": "pole"}}), tmp_path / "p.pandapipes.json")
    assert list(tmp_path.iterdir()) == []
