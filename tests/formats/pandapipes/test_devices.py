"""Pressure controllers, compressors and pumps, against pandapipes itself."""

import pandapipes as pp
import pytest

from benchmarks.peers.simulators import pandapipes_pressures
from comoga.formats.reading import read_problem
from comoga.results.check import check
from tests.formats.pandapipes.networks import assert_agree, random_network, stored, two_tiers
from tests.formats.samples import refused

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_read_right(net, folder, share=0.001):
    reading = read_problem(stored(net, folder), min_pressure=0)
    assert_agree(check(reading.problem).pressures, pandapipes_pressures(folder / "net.json")[0], share)
    return reading


def pumped(fluid, std_type, flow):
    net = pp.create_empty_network(fluid=fluid)
    pp.create_junctions(net, 4, 3, 293.15, height_m=[0, 4, 10, 0])
    pp.create_ext_grids(net, [0, 3], [3, 6 if fluid == "water" else 3], 293.15)
    pp.create_pump(net, 0, 1, std_type)
    pp.create_pipes_from_parameters(net, [1, 2], [2, 3], 2, 80, k_mm=0.1)
    pp.create_sink(net, 2, flow)
    return net


def test_a_compressor_and_a_regulator(tmp_path):
    reading = assert_read_right(two_tiers(), tmp_path)
    assert [device.id for device in reading.problem.devices] == ["press_control 0", "compressor 0"]
    assert reading.warnings == ()


def test_a_controller_that_is_not_active_is_an_open_valve(tmp_path):
    net = two_tiers()
    net.press_control["control_active"], net.press_control["loss_coefficient"] = False, 900.0
    assert assert_read_right(net, tmp_path).problem.regulators == ()


def test_a_device_out_of_service_is_left_out(tmp_path):
    net = two_tiers()
    pp.create_compressor(net, 0, 3, 2, in_service=False)
    pp.create_flow_control(net, 0, 3, 1, in_service=False)
    notes = assert_read_right(net, tmp_path).notes
    assert 'net.json: left out as out of service, compressor "1"' in notes
    assert 'net.json: left out as out of service, flow_control "0"' in notes


@pytest.mark.parametrize(
    ("fluid", "std_type", "flow"), [("water", "P1", 8), ("water", "P2", 3), ("hgas", "P1", 0.1)]
)
def test_pumps(tmp_path, fluid, std_type, flow):
    assert assert_read_right(pumped(fluid, std_type, flow), tmp_path, 0.002).warnings == ()


def test_a_gas_pump_whose_inlet_pressure_is_assumed_is_a_warning(tmp_path):
    net = pumped("hgas", "P1", 0.1)
    pp.create_pump(net, 1, 2, "P3")
    assert (
        "pump 1: its curve is by the volume"
        in read_problem(stored(net, tmp_path), min_pressure=0).warnings[0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_random_networks(tmp_path, seed):
    assert_read_right(random_network(seed), tmp_path)


def test_what_cannot_be_read_is_refused_by_name(tmp_path):
    net = two_tiers()
    net.press_control["controlled_junction"] = 5
    message = refused(stored(net, tmp_path), min_pressure=0)
    assert "press_control 0, controlled_junction: comoga does not model a regulator that holds a" in message
    net = pumped("water", "P1", 1)
    net.pump["std_type"] = "P9"
    assert 'pump 0, std_type: the file holds no curve for "P9"' in refused(
        stored(net, tmp_path), min_pressure=0
    )
