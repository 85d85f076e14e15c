"""A map as it is drawn gives the network that was meant."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comoga.formats.reading import load
from comoga.results.check import check
from tests.formats.gis.maps import (
    ASH,
    AT_ASH_AND_BIRCH,
    BIRCH,
    BYPASS,
    GOV,
    P1,
    P2,
    feature,
    layer,
    links,
    main,
    on_grid,
    point,
    pressures,
    read,
)
from tests.formats.samples import refused

FAR_ASH = point("Ash", 350, 0, demand=30)
LONG_MAIN = main("Main", (0, 0), (350, 0))
WATER = {"fluid": {"name": "water"}, "units": {"pressure": "bar", "flow": "l/s"}}


def test_a_main_is_split_where_a_tee_ends_on_it(tmp_path):
    reading = read(layer(tmp_path, GOV, FAR_ASH, BIRCH, LONG_MAIN, P2), strict=True)
    assert links(reading) == {
        "Main_1": ("Gov", "N1", 200),
        "Main_2": ("N1", "Ash", 150),
        "P2": ("N1", "Birch", 260),
    }
    assert pressures(reading, "Ash", "Birch") == pytest.approx([33.365, 17.135], abs=0.01)


def test_the_pieces_share_out_what_the_main_states_and_close_together(tmp_path):
    stated = main("Main", (0, 0), (350, 0), length=385, loss_coefficient=7)
    cases = [{"name": "normal"}, {"name": "repair", "closed_pipes": ["Main"]}]
    ring = main("Ring", *BYPASS), main("Back", (200, 260), (350, 260), (350, 0))
    problem = read(
        layer(tmp_path, GOV, FAR_ASH, BIRCH, stated, P2, *ring, comoga={"load_cases": cases})
    ).problem
    assert [(pipe.length, pipe.loss_coefficient) for pipe in problem.pipes[:2]] == [(220, 4), (165, 3)]
    assert problem.load_cases[1].closed_pipes == ("Main_1", "Main_2")


def test_a_ring_main_in_one_line(tmp_path):
    ring = main("Ring", (0, 0), (200, 0), (200, 260), (0, 260), (0, 0))
    assert [length for *_, length in links(read(layer(tmp_path, GOV, ASH, ring))).values()] == [200, 720]


def test_a_main_traced_over_others_joins_them_only_at_its_ends(tmp_path):
    traced = main("New", (0, 0), (200, 0), (200, 260), bore=None, optional=True)
    reading = read(layer(tmp_path, GOV, ASH, BIRCH, P1, P2, traced), catalogue="pe-sdr11")
    assert links(reading)["New"] == ("Gov", "Birch", 460)


def test_each_part_of_a_multipart_line_is_a_pipe(tmp_path):
    parts = [[(0, 0), (200, 0)], [(200, 0), (350, 0)], [(200, 0), (200, 260)]]
    tee = feature("MultiLineString", list(map(on_grid, parts)), id="Main", bore=73.6, roughness=0.01)
    reading = read(layer(tmp_path, GOV, FAR_ASH, BIRCH, tee), strict=True)
    assert pressures(reading, "Ash", "Birch") == pytest.approx([33.365, 31.173], abs=0.01)


def test_meters_draw_from_the_nearest_place_on_the_main(tmp_path):
    meters = point("M1", 100, 0, demand=20), point("M2", 260, 4, demand=15), point("End", 400, 0, demand=18)
    reading = read(layer(tmp_path, GOV, *meters, main("Main", (0, 0), (400, 0), bore=51.4)), strict=True)
    assert list(links(reading).values()) == [("Gov", "M1", 100), ("M1", "M2", 160), ("M2", "End", 140)]
    assert pressures(reading, "End") == pytest.approx([23.37], abs=0.01)
    assert any("attached 2 points" in note and "4.0 m at most" in note for note in reading.notes)


def test_a_meter_out_of_reach_is_refused_with_the_option_to_type(tmp_path):
    path = layer(tmp_path, GOV, ASH, P1, point("Farm", 80, 44.5, demand=5))
    assert 'node "Farm": is 44.5 m from the nearest main' in (message := refused(path, min_pressure=15))
    assert message.endswith("--attach 45")
    assert links(read(path, attach=45))["P1_1"] == ("Gov", "Farm", 80)


def test_loads_at_one_place_or_at_the_source_all_count(tmp_path):
    flats = (point(f"Flat {number}", 200, 260, demand=15) for number in range(3))
    reading = read(layer(tmp_path, GOV, ASH, P1, P2, *flats, point("Lodge", -3, 0, demand=1)), strict=True)
    assert pressures(reading, "Ash", "Flat 0", "Flat 2", "Lodge") == pytest.approx(
        [*AT_ASH_AND_BIRCH, 17.135, 40], abs=0.01
    )


def test_a_source_beside_the_main_is_a_warning(tmp_path):
    (warning,) = read(layer(tmp_path, point("Gov", -12, 0, pressure=40), ASH, P1)).warnings
    assert '"Gov" stand up to 12 m from a main' in warning


def test_lines_that_share_a_vertex_join_only_at_a_node(tmp_path):
    lines = (
        main("A", (0, 0), (200, 0), (350, 0)),
        main("B", (0, 0), (0, 120), (200, 120), (200, 0), (200, -140), bore=51.4),
    )
    points = GOV, FAR_ASH, point("Birch", 200, -140, demand=45)
    (warning,) = read(layer(tmp_path, *points, *lines)).warnings
    assert "share a vertex at (400200, 300000)" in warning
    reading = read(layer(tmp_path, *points, *lines, point("Cross", 200, 0)), strict=True)
    assert pressures(reading, "Ash", "Birch") == pytest.approx([35.19, 26.901], abs=0.01)


def test_a_refusal_for_no_path_names_the_gap(tmp_path):
    path = layer(tmp_path, GOV, FAR_ASH, BIRCH, LONG_MAIN, main("P2", (200, 0.6), (200, 260)))
    assert 'Pipe "P2" ends at (400200, 300000.6), 0.6 m from pipe "Main"' in refused(path, min_pressure=15)


def test_a_line_drawn_twice_counts_once(tmp_path):
    reading = read(layer(tmp_path, GOV, ASH, BIRCH, P1, P2, P2))
    assert pressures(reading, "Ash", "Birch") == pytest.approx(AT_ASH_AND_BIRCH, abs=0.01)
    assert "drawn twice" in reading.warnings[0]


def test_a_line_drawn_again_in_part_is_a_warning(tmp_path):
    (warning,) = read(layer(tmp_path, GOV, ASH, P1, main("Copy", (50, 0), (150, 0)))).warnings
    assert "follow the same route" in warning


@pytest.mark.parametrize("crs", [None, "EPSG:27700"])
def test_a_length_unlike_the_line_is_one_warning(tmp_path, crs):
    short = main("P2", (200, 0), (200, 260), length=26)
    (warning,) = read(layer(tmp_path, GOV, ASH, BIRCH, P1, short, crs=crs)).warnings
    assert '"P2" states a length of 26 m, but is drawn 260 m long' in warning


def test_lengths_in_degrees_are_named_as_such(tmp_path):
    ends = [-1.5, 52.5], [-1.497, 52.5]
    points = feature("Point", ends[0], pressure=40), feature("Point", ends[1], demand=30)
    (warning,) = read(
        layer(tmp_path, *points, feature("LineString", ends, length=0.003, bore=73.6), crs=None)
    ).warnings
    assert "seems to be in degrees" in warning


def test_meters_attach_in_longitude_and_latitude(tmp_path):
    """At 60° north, a thousandth of a degree is 55.8 m eastwards and 111.4 m northwards."""
    line = feature("LineString", [[10, 60], [10.004, 60]], bore=73.6)
    points = feature("Point", [10, 60], pressure=40), feature("Point", [10.001, 60.0001], demand=3)
    reading = read(layer(tmp_path, line, *points, crs=None))
    assert [pipe.length for pipe in reading.problem.pipes] == pytest.approx([55.8, 167.4], abs=0.05)
    assert any("11.1 m away" in note for note in reading.notes)


@pytest.mark.parametrize("where", [(0, 100), (0.4, 100), (0, 260)])
@pytest.mark.parametrize(("status", "is_shut"), [("closed", True), ("open", False)])
def test_a_closed_valve_shuts_its_main(tmp_path, where, status, is_shut):
    valve = point("V1", *where, type="valve", status=status)
    bypass = main("P3", *BYPASS[:2]), main("P4", *BYPASS[1:])
    reading = read(layer(tmp_path, GOV, ASH, BIRCH, P1, P2, *bypass, valve), strict=True)
    assert (pressures(reading, "Birch") == pytest.approx([17.135], abs=0.01)) == is_shut


def test_a_closed_valve_on_a_tee_is_refused(tmp_path):
    valve = point("V1", 200, 0, type="valve", status="closed")
    assert "where 3 pipes meet" in refused(
        layer(tmp_path, GOV, FAR_ASH, BIRCH, LONG_MAIN, P2, valve), min_pressure=15
    )


def test_z_is_in_the_unit_of_the_map(tmp_path):
    """The US survey foot is 1200/3937 m."""
    spots = (0, 0, 330), (1300, 0, 270)
    features = point("Tank", *spots[0], pressure=0.5), point("Fold", *spots[1], demand=2), main("P1", *spots)
    problem = read(layer(tmp_path, *features, crs="EPSG:2263", comoga=WATER), min_pressure=1).problem
    assert [node.elevation for node in problem.nodes] == pytest.approx([330 * 1200 / 3937, 270 * 1200 / 3937])


def test_a_tee_takes_its_height_from_the_slope_of_its_main(tmp_path):
    points = point("Gov", 0, 0, pressure=4, elevation=300), point("Ash", 350, 0, demand=1, elevation=335)
    spur = main("Spur", (200, 0), (200, 50))
    problem = read(
        layer(tmp_path, *points, LONG_MAIN, spur, comoga=WATER), min_pressure=0, strict=True
    ).problem
    assert [node.elevation for node in problem.nodes] == [300, 335, 320, 320]


@pytest.mark.slow
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.tuples(st.integers(1, 39), st.integers(-25, 25), st.booleans()),
        min_size=1,
        max_size=8,
        unique_by=lambda one: one[0],
    ),
    st.randoms(use_true_random=False),
)
def test_a_street_drawn_anyhow_equals_the_one_split_by_hand(tmp_path_factory, offtakes, random):
    """Each offtake is a meter beside the main, or one at the end of a branch that is teed into it."""
    ends = [(0, 0), (130, 0), (400, 0)]
    features = [GOV, main("Main", *random.choice([ends, ends[::-1]]))]
    nodes, pipes = [{"id": "Gov", "pressure": 40}], []
    for step, aside, is_branch in offtakes:
        x, name = 10 * step, f"M{step}"
        features.append(point(name, x, 60 if is_branch else aside, demand=step))
        nodes += [{"id": f"at {x}", "demand": 0 if is_branch else step}]
        if is_branch:
            features.append(main(f"B{step}", *random.sample([(x, 0), (x, 60)], 2)))
            nodes.append({"id": name, "demand": step})
            pipes.append({"from": f"at {x}", "to": name, "length": 60})
    stops = [0, *sorted(10 * step for step, *_ in offtakes)]
    pipes += (
        {"from": f"at {a}" if a else "Gov", "to": f"at {b}", "length": b - a} for a, b in pairwise(stops)
    )
    by_hand = {
        "limits": {"min_pressure": 0},
        "catalogue": [{"id": "old", "diameter": 73.6, "roughness": 0.01}],
        "nodes": nodes,
        "pipes": [{"id": f"P{index}", "existing": "old", **pipe} for index, pipe in enumerate(pipes)],
    }
    random.shuffle(features)
    expected = check(load(by_hand)).pressures
    reading = read(layer(tmp_path_factory.mktemp("map"), *features), strict=True)
    for step, _, is_branch in offtakes:
        assert pressures(reading, f"M{step}") == pytest.approx(
            [expected[f"M{step}" if is_branch else f"at {10 * step}"]]
        )


def test_a_closed_valve_far_from_every_main_is_a_warning(tmp_path):
    (warning,) = read(
        layer(tmp_path, GOV, ASH, P1, point("V", 90, 8, type="valve", status="closed"))
    ).warnings
    assert "over 2 m from every main" in warning


def test_a_meter_whose_demand_is_blank_is_a_warning(tmp_path):
    (warning,) = read(layer(tmp_path, GOV, ASH, P1, point("M", 90, 8), point("Joint", 50, 0))).warnings
    assert '"M" stand beside a main, and their demand is blank' in warning


def test_degrees_are_never_measured_as_metres(tmp_path):
    ends = [10, 60], [10.004, 60]
    features = (
        feature("LineString", ends, bore=73.6),
        feature("Point", ends[0], pressure=40),
        feature("Point", ends[1], demand=3),
    )
    assert "the lines are in longitude and latitude" in refused(layer(tmp_path, *features), min_pressure=15)
    unstated = layer(tmp_path, *features, crs=None, comoga={"crs": None})
    assert read(unstated).problem.pipes[0].length == pytest.approx(223.2, abs=0.05)


def test_a_tee_and_a_meter_on_a_line_of_many_vertices_are_measured_along_it(tmp_path):
    long_main = main("M", *((x, 0) for x in range(0, 501, 5)))
    features = GOV, long_main, main("T", (160, 0), (160, 90)), point("Far", 333, 4, demand=5)
    lengths = sorted(length for *_, length in links(read(layer(tmp_path, *features))).values())
    assert lengths == [90, 160, 167, 173]
