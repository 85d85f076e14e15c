from itertools import combinations
from statistics import median

import pytest
from pytest import approx  # noqa: PT013

import comoga
from benchmarks.problems import networks
from comoga.report.map.layout import WIDTH, layout_of, length_of
from tests.report.designs import fork


def laid_out(document):
    return layout_of(comoga.load(document))


def unplaced(document, keep=()):
    for node in document["nodes"]:
        if node["id"] not in keep:
            del node["x"], node["y"]
    return document


def test_coordinates_keep_their_shape_with_north_up():
    layout = laid_out(fork())
    source, _, far, north, _ = layout.nodes
    assert (north - source) / (far - source) == approx((212.5 - 165.4j) / 400)
    assert layout.length_per_pixel * abs(far - source) == approx(400, rel=1e-3)


def test_a_sketch_gets_no_scale():
    document = fork()
    for number, pipe in enumerate(document["pipes"]):
        pipe["length"] = 10**number
    assert laid_out(document).length_per_pixel is None


def test_a_degree_of_longitude_is_half_as_long_at_sixty_north():
    document = fork() | {"crs": "EPSG:4326"}
    for node in document["nodes"]:
        node["x"], node["y"] = 10 + 2 * node["x"] / 111_000, 60 + node["y"] / 111_000
    assert laid_out(document).nodes == approx(laid_out(fork()).nodes, abs=0.5)


def test_pipes_follow_their_geometry_which_also_places_their_nodes():
    document = fork()
    places = {node["id"]: [node["x"], node["y"]] for node in document["nodes"]}
    for pipe in document["pipes"]:
        pipe["geometry"] = [places[pipe["from"]], [200, 50], places[pipe["to"]]]
    layout = laid_out(unplaced(document))
    assert layout.nodes == laid_out(fork()).nodes
    assert {len(route) for route in layout.routes} == {3}


def test_a_few_nodes_without_coordinates_go_by_their_neighbours():
    layout = laid_out(unplaced(fork(), keep="SAB"))
    _, near, far, between, _ = layout.nodes
    assert (layout.is_schematic, layout.unplaced, len(set(layout.nodes))) == (False, 2, 5)
    assert near.real < between.real < far.real


def test_coordinates_that_are_all_zero_are_none():
    document = fork()
    for node in document["nodes"]:
        node["x"] = node["y"] = 0
    assert laid_out(document) == laid_out(unplaced(fork()))


def test_parallel_pipes_do_not_hide_one_another():
    document = fork()
    document["pipes"] += [
        {"id": "second", "from": "A", "to": "S", "length": 100},
        {"id": "third", "from": "S", "to": "A", "length": 100},
    ]
    routes = laid_out(document).routes
    heights = sorted(routes[index][1].imag for index in (0, -2, -1))
    assert heights[1] - heights[0] > 5 < heights[2] - heights[1]


@pytest.mark.parametrize(("kind", "pipes"), [("tree", 30), ("grid", 40), ("mesh", 60)])
def test_a_schematic_keeps_nodes_apart_and_pipes_short(kind, pipes):
    document = unplaced(getattr(networks, kind)(pipes, seed=1))
    layout = laid_out(document)
    usual = median(map(length_of, layout.routes))
    assert min(abs(a - b) for a, b in combinations(layout.nodes, 2)) > usual / 6
    assert max(map(length_of, layout.routes)) < 3 * usual
    assert all(0 < at.real < WIDTH and 0 < at.imag < layout.height for at in layout.nodes)
    assert layout == laid_out(document)


@pytest.mark.parametrize(("sources", "spokes"), [(1, 0), (2, 0), (5, 0), (1, 2), (3, 30)])
def test_a_schematic_of_lone_sources_and_a_star_of_pipes_without_length(sources, spokes):
    document = fork() | {
        "nodes": [{"id": f"S{n}", "pressure": 40} for n in range(sources)]
        + [{"id": n} for n in range(spokes)],
        "pipes": [{"id": n, "from": "S0", "to": n, "length": 0} for n in range(spokes)],
    }
    nodes = laid_out(document).nodes
    assert all(0 < at.real < WIDTH for at in nodes)
    assert all(abs(a - b) > 3 for a, b in combinations(nodes, 2))
