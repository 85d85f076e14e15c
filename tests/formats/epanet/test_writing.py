"""What comoga writes runs in EPANET to the same pressures."""

import pytest

import comoga
from benchmarks.peers.simulators import epanet_pressures
from comoga.errors import InputError
from comoga.formats.design import as_built
from comoga.formats.writing import write_problem, write_result
from comoga.platform.rpc.codec import problem_message, problem_of
from comoga.results.check import check
from tests.formats.epanet.networks import TWO_ZONES, assert_agree, random_network
from tests.formats.samples import INP, INP_SI, SMALL, quiet_load, saved

WATER = {"fluid": {"name": "water"}, "units": {"pressure": "m"}, "flow_law": {"name": "swamee-jain"}}


def all_of(problem, size):
    return {pipe.id: pipe.existing or size for pipe in problem.pipes}


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-8-sig", "\r")])
def test_a_sized_file_is_the_users_own_with_the_sizes_changed(tmp_path, encoding, newline):
    before = TWO_ZONES.replace(" 4  D  E  600  100  120", " Mühle  D  E  600  100   120 ; Straße 100")
    before = before.replace("[PUMPS]", " idle  A  E  10  90  100  0  Closed\n[PUMPS]") + "[TAGS]\nLINK 1 main"
    after = before.replace("100   120", "130.8 150").replace("200  120", "130.8 150")
    after = after.replace("150  120", "130.8 150")
    (tmp_path / "n.inp").write_bytes(before.replace("\n", newline).encode(encoding))
    problem = quiet_load(tmp_path / "n.inp", min_pressure=0, catalogue="pe-sdr11")
    assert write_result(problem, check(problem, all_of(problem, "PE160")), tmp_path / "sized.inp") == ()
    assert (tmp_path / "sized.inp").read_bytes() == after.replace("\n", newline).encode(encoding)


def test_sizes_are_written_in_the_files_own_units(tmp_path):
    text = INP.format(units="GPM", formula="D-W", flow=300, wide=10, narrow=6, roughness=0.5)
    problem = quiet_load(saved(tmp_path / "n.inp", text), min_pressure=0, catalogue="steel")
    result = check(problem, all_of(problem, "DN200"))
    write_result(problem, result, tmp_path / "sized.inp")
    assert_agree(result.pressures, epanet_pressures(tmp_path / "sized.inp")[0], 0.01)


def test_the_file_travels_with_the_problem_but_is_no_part_of_its_document(tmp_path):
    problem = quiet_load(saved(tmp_path / "n.inp", INP_SI), min_pressure=0)
    for travelled in (problem_of(problem_message(problem)), as_built(problem, {})):
        write_problem(travelled, tmp_path / "back.inp")
        assert (tmp_path / "back.inp").read_text() == INP_SI
    assert "original" not in problem.to_dict()["reading"]


def test_a_network_changed_since_it_was_read_is_written_as_it_is_now(tmp_path):
    problem = quiet_load(saved(tmp_path / "n.inp", INP_SI), min_pressure=0)
    heavier = problem.nodes[0].model_copy(update={"demand": 60.0})
    problem = problem.model_copy(update={"nodes": (heavier, *problem.nodes[1:])})
    assert "has been changed since it was read" in write_problem(problem, tmp_path / "new.inp")[0]
    assert_agree(check(problem).pressures, epanet_pressures(tmp_path / "new.inp")[0], 0.01)


@pytest.mark.parametrize("seed", range(6))
def test_devices_are_written_to_a_new_file(tmp_path, seed):
    problem = comoga.load(
        quiet_load(saved(tmp_path / "n.inp", random_network(seed)), min_pressure=0).to_dict()
    )
    write_problem(problem, tmp_path / "new.inp")
    assert_agree(epanet_pressures(tmp_path / "new.inp")[0], epanet_pressures(tmp_path / "n.inp")[0], 0.02)


def test_parts_that_epanet_does_not_let_meet(tmp_path):
    """Regulators at a source, in series and in parallel; a non-return source; a curve of three points."""
    nodes = [{"id": "S", "pressure": 80}, {"id": "weak", "pressure": 5, "backflow": False}, {"id": "alone"}]
    nodes += [{"id": name, "demand": 9, "elevation": 2 * at} for at, name in enumerate("ABCD")]
    settings = [("S", "A", 60), ("A", "B", 40), ("A", "B", 35)]
    document = {
        **SMALL,
        **WATER,
        "nodes": nodes,
        "pipes": [
            {"id": end, "from": "B", "to": end, "length": 90, "existing": "PE90"} for end in ("C", "weak")
        ],
        "regulators": [{"id": f"R{p}", "from": a, "to": b, "outlet_pressure": p} for a, b, p in settings],
        "pumps": [{"id": "boost", "from": "C", "to": "D", "curve": [[0, 30], [5, 30], [20, 10]]}],
    }
    problem = quiet_load(document)
    write_problem(problem, tmp_path / "new.inp")
    theirs = epanet_pressures(tmp_path / "new.inp")[0]
    assert_agree(check(problem).pressures, {node: theirs[node] for node in ("weak", *"ABCD")}, 0.01)


def test_a_problem_of_ours_runs_in_epanet(tmp_path):
    nodes = [{**node, "elevation": 3 * index} for index, node in enumerate(SMALL["nodes"])]
    nodes[2] |= {"id": "far end", "demand": 40}
    pipes = [SMALL["pipes"][0], {**SMALL["pipes"][1], "to": "far end", "loss_coefficient": 2}]
    problem = quiet_load({**SMALL, **WATER, "nodes": nodes, "pipes": pipes})
    result = check(problem, {"P2": "PE90"})
    assert 'EPANET does not allow the ids "far end", which are "N1"' in write_result(
        problem, result, tmp_path / "r.inp"
    )
    ours = {"007": result.pressures["007"], "N1": result.pressures["far end"]}
    assert_agree(ours, epanet_pressures(tmp_path / "r.inp")[0], 0.02)


def test_a_gas_is_not_written_for_epanet(tmp_path):
    with pytest.raises(InputError, match="EPANET models liquids only"):
        write_problem(quiet_load(SMALL), tmp_path / "p.inp")
