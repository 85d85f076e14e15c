"""What comoga writes runs in pandapipes to the same pressures."""

import json
from pathlib import Path

import pandapipes as pp
import pytest

from benchmarks.peers.simulators import pandapipes_pressures
from comoga.errors import InputError
from comoga.formats.writing import write_problem, write_result
from comoga.results.check import check
from comoga.search.local import size
from tests.formats.pandapipes.networks import assert_agree, stored, two_tiers, valved_network
from tests.formats.samples import SMALL, quiet_load, rich_document, saved

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.slow
def test_a_sized_design_written_back_runs_to_the_same_pressures(tmp_path):
    net = valved_network()
    net.valve = net.valve.drop(3)
    problem = quiet_load(stored(net, tmp_path), min_pressure=0.3, catalogue="pe-sdr11")
    result = size(problem)
    write_result(problem, result, tmp_path / "sized.pandapipes.json")
    theirs, sized = pandapipes_pressures(tmp_path / "sized.pandapipes.json")
    assert result.feasible
    assert_agree(result.pressures, theirs)
    bores = {entry.id: entry.diameter for entry in problem.catalogue}
    assert sized.pipe.inner_diameter_mm[[7, 2, 4, 6]].to_dict() == {
        i: bores[result.sizes[str(i)]] for i in (7, 2, 4, 6)
    }


def test_any_units_and_ids_are_written(tmp_path):
    document = rich_document() | {"flow_law": {"name": "colebrook", "turbulent_from": 2320}}
    document["nodes"][4]["demand"] = -400
    problem = quiet_load(document)
    result = check(problem, {"A": "old 4", "@B": "3.0", "12.0": "3.0", "D": "3.0", "E": None})
    assert 'only the first load case, "peak", is written' in write_result(
        problem, result, tmp_path / "r.pp.json"
    )
    theirs, net = pandapipes_pressures(tmp_path / "r.pp.json")
    assert_agree(
        result.pressures, {name: 100 * theirs[str(index)] for index, name in net.junction.name.items()}
    )
    again = check(quiet_load(tmp_path / "r.pp.json", min_pressure=0))
    assert_agree(again.pressures, theirs)


def test_a_sized_file_is_the_users_own_with_the_sizes_changed(tmp_path):
    net = two_tiers()
    pp.create_pipe(net, 0, 3, "80_GGG", 1, in_service=False, name="Old Road")
    pp.create_pipe(net, 0, 1, "80_GGG", 2, name="Mill Lane")
    net.pipe["laid"] = 1987
    pp.pipeflow(net, use_numba=False, max_iter_hyd=50)
    problem = quiet_load(stored(net, tmp_path), min_pressure=0, catalogue="pe-sdr11")
    result = check(problem, dict.fromkeys(("0", "1", "2", "4"), "PE125"))
    write_result(problem, result, tmp_path / "sized.pp.json")
    before, after = (
        json.loads((tmp_path / name).read_text())["_object"] for name in ("net.json", "sized.pp.json")
    )
    assert {key for key in before if before[key] != after[key] and key[:4] != "res_"} == {"pipe", "converged"}
    assert pp.from_json(str(tmp_path / "sized.pp.json")).res_junction.empty
    theirs, sized = pandapipes_pressures(tmp_path / "sized.pp.json")
    assert_agree(result.pressures, theirs)
    assert list(sized.pipe.inner_diameter_mm) == [102.2] * 3 + [net.pipe.inner_diameter_mm[3], 102.2]
    assert list(sized.pipe.std_type[3:]) == ["80_GGG", None]
    others = ["name", "laid", "length_km", "in_service"]
    assert sized.pipe[others].equals(net.pipe[others])


def test_an_old_file_keeps_its_diameters_in_metres(tmp_path):
    path = (
        Path(pp.__file__).parent
        / "networks/network_files/stanet_test_networks/gas_cases/t_cross/t_cross1_PC.json"
    )
    problem = quiet_load(path, min_pressure=0, catalogue="steel")
    result = check(problem, {pipe.id: "DN50" for pipe in problem.pipes})
    write_result(problem, result, tmp_path / "sized.pp.json")
    assert "diameter_m" in (tmp_path / "sized.pp.json").read_text()
    assert_agree(result.pressures, pandapipes_pressures(tmp_path / "sized.pp.json")[0])


def assert_runs_as_written(document, folder, sizes=None):
    """With no options but those in the file."""
    problem = quiet_load(document)
    result = check(problem, sizes)
    notes = write_result(problem, result, folder / "new.pp.json")
    net = pp.from_json(str(folder / "new.pp.json"))
    pp.pipeflow(net, use_numba=False)
    assert_agree(
        result.pressures, dict(zip(net.junction.name, 1000 * net.res_junction.p_bar, strict=True)), 0.003
    )
    return notes


def town(pipes, **keys):
    """`pipes` has a pair of letters for each, and its length."""
    nodes = [{"id": "S", "pressure": 2000}, *({"id": name, "demand": 90} for name in "ABCD")]
    laid = [
        {"id": ends, "from": ends[0], "to": ends[1], "length": m, "existing": "smooth"}
        for ends, m in pipes.items()
    ]
    catalogue = [{"id": "smooth", "diameter": 50, "roughness": 0}]
    return {"limits": {"min_pressure": 0}, "catalogue": catalogue, "nodes": nodes, "pipes": laid, **keys}


def link(ends, **keys):
    return {"id": f"device {ends}", "from": ends[0], "to": ends[1], **keys}


def test_smooth_pipes_and_a_loop_of_open_valves(tmp_path):
    assert_runs_as_written(town({"SA": 900, "AB": 0, "BC": 0, "CA": 0, "CD": 500}), tmp_path)


def test_a_smooth_size_in_the_users_own_file(tmp_path):
    catalogue = saved(tmp_path / "sizes.csv", "id,diameter,roughness,cost\nsmooth,100,0,1\n")
    problem = quiet_load(stored(two_tiers(), tmp_path), min_pressure=0, catalogue=catalogue)
    result = check(problem, dict.fromkeys("012", "smooth"))
    write_result(problem, result, tmp_path / "sized.pp.json")
    assert_agree(result.pressures, pandapipes_pressures(tmp_path / "sized.pp.json")[0])


@pytest.mark.parametrize(
    "devices",
    [
        {"regulators": [link("BC", outlet_pressure=75)]},
        {"regulators": [link("BC", outlet_pressure=1990)]},
        {"regulators": [link("BC", outlet_pressure=75), link("AC", outlet_pressure=60)]},
        {"regulators": [link("BC", outlet_pressure=75), link("AC", outlet_pressure=75)]},
        {"regulators": [link("BC", outlet_pressure=300), link("SD", outlet_pressure=280)]},
        {"compressors": [link("BC", ratio=1.3)], "fluid": {"compressibility_slope": -0.01}},
        {"compressors": [link("BC", ratio=1.3), link("BC", ratio=1.3, id="twin")]},
        {"regulators": [link("BC", outlet_pressure=1990), link("BC", outlet_pressure=1990, id="twin")]},
        {"compressors": [link("BC", outlet_pressure=2500)]},
        {"pumps": [link("BC", curve=[[0, 900], [100, 850], [150, 700], [400, 100]])]},
    ],
    ids=[
        "holding",
        "wide open",
        "shut",
        "one setting",
        "sharing",
        "ratio",
        "twins",
        "open twins",
        "outlet pressure",
        "pump",
    ],
)
def test_devices_are_written_in_the_state_that_they_are_in(tmp_path, devices):
    assert_runs_as_written(town({"SA": 900, "AB": 400, "CD": 200}, **devices), tmp_path)


def test_what_shuts_by_itself_is_written_out_of_service(tmp_path):
    document = town({"SA": 300, "AB": 200, "BC": 100, "CD": 100, "DS": 50, "WD": 50})
    document["nodes"].append({"id": "W", "pressure": 50})
    document["pipes"][4]["check_valve"] = True
    notes = assert_runs_as_written(document, tmp_path)
    assert 'what shuts by itself in this load case is written out of service: "W", "DS"' in notes


def test_a_law_that_pandapipes_lacks_is_refused(tmp_path):
    with pytest.raises(InputError, match="its pressures would differ"):
        write_problem(quiet_load({**SMALL, "flow_law": {"name": "pole"}}), tmp_path / "p.pandapipes.json")
    assert list(tmp_path.iterdir()) == []


def test_diversified_flows_and_pressures_are_those_of_pandapipes(tmp_path):
    document = SMALL | {"diversity": [[1, 1], [10, 0.6], [100, 0.3]], "flow_law": {"turbulent_from": 2320}}
    loads = [{"id": "007", "demand": 700, "customers": 90}, {"id": "Straße", "demand": 500, "customers": 10}]
    problem = quiet_load(document | {"nodes": [SMALL["nodes"][0], *loads]})
    result = check(problem, {"P2": "PE90"})
    assert result.flows == pytest.approx({"12": 360, "P2": 300})
    write_result(problem, result, tmp_path / "r.pp.json")
    theirs, net = pandapipes_pressures(tmp_path / "r.pp.json")
    assert_agree(result.pressures, {name: 1000 * theirs[str(at)] for at, name in net.junction.name.items()})
