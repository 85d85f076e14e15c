import re
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

from benchmarks.problems.networks import grid
from comoga.report.design import Design
from comoga.report.html import render_map
from comoga.report.map import symbols
from comoga.report.map.design_map import design_map
from comoga.report.sections.differences import beside_heuristic
from tests.report.designs import MARKUP, checked, example, fork, narrowest, sized, with_markup

# Linear RGB as it looks without each kind of cone (Machado, Oliveira and Fernandes, 2009).
EYES = {
    "typical": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def counts(layers):
    return {layer.name: layer.path.count("M") for layer in layers}


def lightness(colour, eye):
    linear = ((np.array(list(bytes.fromhex(colour[1:]))) / 255 + 0.055) / 1.055) ** 2.4
    return 116 * np.cbrt([0.2126, 0.7152, 0.0722] @ np.clip(np.array(eye) @ linear, 0, 1)) - 16


@pytest.mark.parametrize("eye", EYES.values(), ids=EYES)
def test_sizes_and_margins_differ_in_lightness_and_in_width_to_every_eye(eye):
    pipes = [symbols.new_pipe(share).pens[0] for share in np.linspace(0, 1, 7)]
    dots = [symbols.value_dot(band / 3).pens[-1] for band in (3, 2, 1, 0)]
    for lighter, darker in (*pairwise(pipes), *pairwise(dots)):
        assert lightness(lighter.colour, eye) > lightness(darker.colour, eye) + 5
        assert lighter.width < darker.width


def test_existing_replaced_new_and_unbuilt_pipes_are_told_apart():
    def choose(genome):
        return genome.design(dict.fromkeys(("R1", "R2", "R3", "R4", "R5")) | new)

    new = {"M4": "PE180", "E1": "PE180", "E2": "PE90", "E3": "PE90"}
    drawn = design_map(Design(*checked(example("reinforcement"), choose)))
    assert counts(drawn.pipes) == {
        "PE90 (79.2)": 2,
        "PE180 (158.6)": 2,
        "Existing CI3 (76.2)": 7,
        "Existing CI4 (101.6)": 4,
        "Existing CI6 (152.4)": 2,
        "Not built": 5,
    }
    assert [layer.name for layer in drawn.pipes if not layer.symbol.pens[0].dashes] == [
        "PE90 (79.2)",
        "PE180 (158.6)",
    ]
    assert drawn.legend["Pipes by size (bore, mm)"].keys() == counts(drawn.pipes).keys()


def test_each_node_is_in_the_band_of_its_margin_in_each_load_case():
    problem, result = sized("reinforcement")
    sheets = design_map(Design(problem, result)).cases
    for sheet, state, least in zip(sheets, (result, *result.load_cases), (21, 19), strict=True):
        margins = [state.pressures[node.id] - least for node in problem.nodes if node.pressure is None]
        assert sum(counts(sheet.dots).values()) == len(margins)
        for name, count in counts(sheet.dots).items():
            low, high, *_ = [*map(float, re.findall(r"[\d.]+", name)), np.inf]
            assert count == sum(low <= margin < high for margin in margins)
    assert [[pin.state for pin in sheet.pins if pin.kind == "source"] for sheet in sheets] == [
        ["", ""],
        ["", "shut"],
    ]


def test_a_label_is_nearer_to_its_own_node_than_to_any_other():
    design = Design(*checked(grid(110, seed=1)))
    named = {
        label.at: label.at + label.offset for label in design_map(design).cases[0].labels if label.is_node
    }
    assert len(named) > 30
    assert all(
        min(design.layout.nodes, key=lambda node: abs(node - centre)) == at for at, centre in named.items()
    )


def test_every_violation_is_marked():
    problem, result = checked(example("village"), narrowest)
    (sheet,) = design_map(Design(problem, result)).cases
    of_pipes = {broken.id for broken in result.violations if broken.kind == "velocity"}
    of_nodes = {broken.id for broken in result.violations if broken.kind == "min_pressure"}
    assert counts(sheet.under) == {"Pipe breaks a limit": len(of_pipes)}
    assert sum(counts(sheet.over).values()) == len(of_nodes) > 0


def test_a_closed_pipe_and_the_node_that_it_cuts_off_are_marked_in_their_load_case():
    document = fork() | {"load_cases": [{"name": "open"}, {"name": "shut", "closed_pipes": ["BD"]}]}
    whole, shut = design_map(Design(*checked(document))).cases
    assert (counts(whole.over), counts(shut.over)) == ({}, {"Closed pipe": 1})
    assert counts(shut.dots)["No pressure"] == 1


def test_the_pipes_that_differ_from_the_heuristics_are_marked_and_only_this_designs_sizes_are_written():
    problem, result = sized("estate-25")
    bores = {entry.id: entry.diameter for entry in problem.catalogue}
    gains = [bores[size] - bores[result.heuristic_sizes[pipe]] for pipe, size in result.sizes.items()]
    (case,) = beside_heuristic(Design(problem, result)).map.cases
    assert counts(case.under) == {
        "Wider than in the heuristic's design": sum(gain > 0 for gain in gains),
        "Narrower than in the heuristic's design": sum(gain < 0 for gain in gains),
    }
    written = dict(label.lines[0].split(": ") for label in case.labels)
    assert written
    assert written.items() <= result.sizes.items()


def test_the_file_is_plain_svg_in_which_names_stay_text():
    document = with_markup()
    document["name"] += "\x00\x0b\u202e"
    root = ElementTree.fromstring(render_map(*checked(document)))
    assert {part.tag.rpartition("}")[2] for part in root.iter()} == {
        *("svg", "title", "rect", "g", "path", "circle", "text", "tspan")
    }
    assert root[0].text.startswith(f"NAME{MARKUP}\\x00")
    assert len(root.findall(".//*[@data-case]")) == 3  # one case's sheets: under, among and over the pipes
    assert "Pressure source" in root.itertext()
