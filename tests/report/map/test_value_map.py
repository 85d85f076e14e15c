"""The map that colours nodes or pipes by any value."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

import comoga
from comoga.report.map.layout import layout_of
from comoga.report.map.value_map import Colouring, value_map
from tests.report.designs import fork


def counts(layers):
    return {layer.name: layer.path.count("M") for layer in layers if layer.name}


def drawn(**colourings):
    problem = comoga.load(fork())
    return value_map(problem, layout_of(problem), **colourings)


def test_nodes_and_pipes_fall_in_the_bands_of_their_values():
    nodes = Colouring("Spare", {"A": 5, "B": 10, "C": 30, "D": None}, edges=(10, 20), none_means="No limit")
    pipes = Colouring("Lost", {"SA": 210, "AB": 0}, low_is_worst=False, edges=(100,))
    shown = drawn(nodes=nodes, pipes=pipes, unbuilt=["BD"], failing_nodes=["B"])
    assert counts(shown.cases[0].dots) == {"Under 10": 1, "10 to 20": 1, "20 or more": 1, "No limit": 1}
    assert counts(shown.pipes) == {"Not built": 1, "Other pipe": 2, "Under 100": 1, "100 or more": 1}
    assert shown.pipes[-1].name == "100 or more"  # the worst is on top
    assert counts(shown.cases[0].over) == {"Node breaks a limit": 1}
    assert {("A", "5"), ("D",)} <= {label.lines for label in shown.cases[0].labels}
    assert list(shown.legend) == ["Lost", "Spare", "Marks"]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.floats(0, 1e9).map(lambda value: round(value, 6)), min_size=4, max_size=4))
def test_whatever_the_values_the_legend_is_true_of_each(values):
    bands = counts(drawn(nodes=Colouring("Any", dict(zip("ABCD", values, strict=True)))).cases[0].dots)
    assert sum(bands.values()) == len(values)
    for name, count in bands.items():
        bounds = [float(text.replace(",", "")) for text in re.findall(r"\d[\d.,]*(?:e[-+]\d+)?", name)]
        low, high, *_ = [*([0] if name.startswith(("Under", "All")) else []), *bounds, float("inf")]
        assert count == sum(low <= value < high for value in values), name
