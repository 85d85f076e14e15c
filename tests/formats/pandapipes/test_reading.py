"""Against pandapipes itself, on networks that it makes here and on those in its wheel."""

import json
import subprocess
import sys
from pathlib import Path

import pandapipes as pp
import pytest
from pandapower.control import ConstControl

from benchmarks.peers.simulators import pandapipes_pressures
from comoga.formats.reading import read_problem
from comoga.results.check import check
from tests.formats.pandapipes.networks import assert_agree, stored, valved_network
from tests.formats.samples import quiet_load, refused, saved

pytestmark = pytest.mark.filterwarnings("ignore")

WHEEL = Path(pp.__file__).parent


def test_valves_scaling_and_service_give_the_same_pressures(tmp_path):
    net = valved_network()
    reading = read_problem(stored(net, tmp_path), min_pressure=0.3)
    assert [pipe.id for pipe in reading.problem.pipes] == ["7", "2", "4", "6", "valve 0", "valve 3"]
    assert_agree(check(reading.problem).pressures, pandapipes_pressures(tmp_path / "net.json")[0])
    for left_out in ('out of service, pipe "13"', 'closed, valve "1"', 'is closed, pipe "11"', 'sink "2"'):
        assert any(left_out in note for note in reading.notes)


@pytest.mark.slow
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
    assert_agree(check(quiet_load(path, min_pressure=0)).pressures, pandapipes_pressures(path)[0])


def edited(document, table, edit):
    frame = json.loads(document["_object"][table]["_object"])
    edit(frame)
    document["_object"][table]["_object"] = json.dumps(frame)


@pytest.mark.parametrize("minor", range(8, 17))
def test_each_versions_own_file(tmp_path, minor):
    """Two of its components are refused by name. Without them, the pressures agree."""
    path = WHEEL / "test" / "api" / "old_versions" / f"example_0.{minor}.0_gas.json"
    message = refused(path, min_pressure=0)
    assert "flow_control 0: comoga does not model a flow controller" in message
    assert "mass_storage 0: comoga does not model a mass storage" in message
    document = json.loads(path.read_text())
    for table in ("flow_control", "mass_storage", "controller"):
        edited(document, table, lambda frame: frame.update(index=[], data=[]))
    # Its second valve leaves a loop without flow, on which pandapipes does not converge.
    edited(document, "valve", lambda frame: frame.update(index=[0], data=frame["data"][:1]))
    theirs, _ = pandapipes_pressures(saved(tmp_path / "net.json", document))

    ours = check(quiet_load(saved(tmp_path / "net.json", document), min_pressure=0))
    assert_agree(ours.pressures, theirs, share=0.01)  # its source is colder than its junctions


@pytest.mark.slow
def test_nothing_that_the_file_names_is_imported(tmp_path):
    net = valved_network()
    path = stored(net, tmp_path)
    path.write_text(path.read_text().replace("pandapipes.properties.fluids", "this"))
    script = (
        "import sys; from comoga.formats.reading import load; load(sys.argv[1], min_pressure=0);"
        "print(sorted({'this', 'pandapipes', 'pandas'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True).stdout == "[]\n"
    )


def test_a_bad_value_is_placed_by_table_index_and_column(tmp_path):
    net = valved_network()
    net.sink.loc[1, "mdot_kg_per_s"] = float("nan")
    assert refused(stored(net, tmp_path), min_pressure=0) == "net.json sink 1, mdot_kg_per_s: is missing"


def test_the_minimum_pressure_is_asked_for_in_bar(tmp_path):
    net = valved_network()
    assert "Give --min-pressure, in bar" in refused(stored(net, tmp_path))


def test_a_load_on_a_junction_out_of_service_is_a_warning(tmp_path):
    net = valved_network()
    assert read_problem(stored(net, tmp_path), min_pressure=0).warnings == ()
    pp.create_sink(net, 20, 0.2, scaling=0.5)
    (warning,) = read_problem(stored(net, tmp_path), min_pressure=0).warnings
    assert 'sink "3", with 0.1 kg/s, is left out, as its junction is out of service' in warning


def test_a_controller_is_a_warning_while_it_is_in_service(tmp_path):
    net = valved_network()
    ConstControl(net, "sink", "mdot_kg_per_s", [0])
    assert "controllers are not run" in read_problem(stored(net, tmp_path), min_pressure=0).warnings[0]
    net.controller["in_service"] = False
    assert read_problem(stored(net, tmp_path), min_pressure=0).warnings == ()


def test_compressibility_follows_a_large_drop(tmp_path):
    net = pp.create_empty_network(fluid="hgas", add_stdtypes=False)
    pp.create_junctions(net, 3, 70, 283.15)
    pp.create_ext_grid(net, 0, 70, 283.15)
    pp.create_pipes_from_parameters(net, [0, 1], [1, 2], 40, 300, k_mm=0.05)
    pp.create_sink(net, 2, 21)
    theirs, _ = pandapipes_pressures(stored(net, tmp_path))
    assert theirs["2"] < 45
    assert_agree(check(quiet_load(tmp_path / "net.json", min_pressure=0)).pressures, theirs)


def test_a_weak_grid_takes_gas_in_and_slow_flow_is_turbulent(tmp_path):
    net = pp.create_empty_network(fluid="hgas", add_stdtypes=False)
    pp.create_junctions(net, 3, 0.02, 283.15)
    pp.create_ext_grids(net, [0, 2], [0.0206, 0.02], 283.15)
    pp.create_pipes_from_parameters(net, [0, 1], [1, 2], 0.1, 50, k_mm=0.1)
    _, solved = pandapipes_pressures(stored(net, tmp_path))
    assert 2320 < solved.res_pipe.reynolds[0] < 4000
    result = check(quiet_load(tmp_path / "net.json", min_pressure=0))
    assert result.flows["1"] == pytest.approx(solved.res_pipe.mdot_from_kg_per_s[1], rel=2e-3)


def test_a_narrow_valve_does_not_narrow_the_pipe_after_it(tmp_path):
    net = pp.create_empty_network(fluid="hgas", add_stdtypes=False)
    pp.create_junctions(net, 4, 0.05, 283.15)
    pp.create_ext_grid(net, 0, 0.05, 283.15)
    pp.create_pipes_from_parameters(net, [0, 2], [1, 3], 0.3, 90, k_mm=0.1)
    pp.create_valve(net, 1, 2, "ju", 50, loss_coefficient=0.3)
    pp.create_sink(net, 3, 0.025)
    problem = quiet_load(stored(net, tmp_path), min_pressure=0.03, catalogue="pe-sdr11")
    assert check(problem, {"0": "PE110", "1": "PE110"}).feasible


def test_a_users_own_column_of_limits_is_a_warning(tmp_path):
    net = valved_network()
    net.sink["profile_id"] = 3
    usual = read_problem(stored(net, tmp_path), min_pressure=0.3).warnings
    net.sink["contract_p_bar"] = 0.35
    (added,) = set(read_problem(stored(net, tmp_path), min_pressure=0.3).warnings) - set(usual)
    assert '"contract_p_bar", which looks like min_pressure' in added
    net.sink["vertrag"] = "RLM, p_min 35 mbar"
    assert any("35 mbar" in one for one in read_problem(stored(net, tmp_path), min_pressure=0.3).warnings)
    assert not any("profile_id" in warning for warning in usual)


@pytest.mark.parametrize(("table", "column"), [("junction", "demand_m3h"), ("sink", "mdot_peak_kg_per_s")])
def test_a_users_own_column_of_loads_is_a_warning(tmp_path, table, column):
    net = valved_network()
    net[table][column], net[table]["demand_m3_per_a"] = 0.2, 3
    reading = read_problem(stored(net, tmp_path), min_pressure=0.3)
    assert any(f'"{column}", which looks like demand' in warning for warning in reading.warnings)
    assert any('ignored the columns "demand_m3_per_a"' in note for note in reading.notes)
