import json
import sqlite3
import sys
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from comoga.errors import InputError
from comoga.formats.reading import load, read_problem
from comoga.formats.writing import write_problem
from tests.formats.gis.maps import E, N, feature, layer, write_layer
from tests.formats.samples import quiet_load, refused, rich_document, saved

OPTIONS = {"min_pressure": 20, "catalogue": "pe-sdr11"}


def street(gap=0.03):
    return (
        feature("LineString", [[E, N], [E + 30, N + 40], [E + 30, N + 100]]),
        feature("MultiLineString", [[[E + 30 + gap, N + 100], [E + 80, N + 100]]], Length=55),
        feature("Point", [E, N], pressure=75, name="Governor"),
        feature("Point", [E + 80, N + 100.02], demand=40, name="School"),
    )


def one_pipe(start, end):
    points = feature("Point", start, pressure=75), feature("Point", end, demand=1)
    return (feature("LineString", [start, end]), *points)


def test_lines_join_where_their_ends_meet(tmp_path):
    problem = quiet_load(layer(tmp_path, *street()), **OPTIONS)
    assert [(pipe.id, pipe.start, pipe.end, pipe.length) for pipe in problem.pipes] == [
        ("P1", "Governor", "N1", 110),
        ("P2", "N1", "School", 55),
    ]
    assert problem.pipes[0].geometry == ((E, N), (E + 30, N + 40), (E + 30, N + 100))
    assert problem.crs == "EPSG:27700"


def test_a_gap_beyond_the_tolerance_does_not_join(tmp_path):
    path = layer(tmp_path, *street(gap=0.4))
    assert 'feature 4, node "School": has a demand, but no path' in refused(path, **OPTIONS)
    assert len(read_problem(path, tolerance=0.5, **OPTIONS).problem.nodes) == 3
    assert len(quiet_load(layer(tmp_path, *street(gap=0.4), comoga={"tolerance": 0.5}), **OPTIONS).nodes) == 3


def test_attributes_that_would_mislead_are_noted(tmp_path):
    first, second, *points = street()
    first["properties"] = second["properties"] = {"Source": "survey", "Length": 0}
    reading = read_problem(layer(tmp_path, first, second, *points), **OPTIONS)
    assert [pipe.start for pipe in reading.problem.pipes] == ["Governor", "N1"]
    assert 'ignored the columns "Source"' in reading.notes[0]
    assert '"P1" states a length of 0 m, but is drawn 110 m long' in reading.warnings[-1]


def test_a_sliver_is_left_out_with_a_note(tmp_path):
    sliver = feature("LineString", [[E + 30, N + 100], [E + 30.03, N + 100]])
    reading = read_problem(layer(tmp_path, *street(), sliver), **OPTIONS)
    assert len(reading.problem.pipes) == 2
    assert 'left out pipes "P3", whose two ends join each other' in reading.notes


@pytest.mark.parametrize(
    ("crs", "start", "end", "metres"),
    [
        (None, [0, 0], [1, 0], 111_319.49),  # a degree of the equator of WGS 84
        ("urn:ogc:def:crs:OGC:1.3:CRS84", [10, 59.5], [10, 60.5], 111_412.3),  # a degree of latitude at 60°
        (None, [179.9995, 0], [-179.9995, 0], 111.31949),
        ("EPSG:3857", [0, 8_399_738], [1000, 8_399_738], 501.26),  # at 60° north
        ("EPSG:2263", [1e6, 2e5], [1e6 + 3937, 2e5], 1200),  # US survey feet
        (None, [E, N], [E + 30, N + 40], 50),
    ],
)
def test_a_missing_length_is_measured_on_the_ground(tmp_path, crs, start, end, metres):
    problem = quiet_load(layer(tmp_path, *one_pipe(start, end), crs=crs), **OPTIONS)
    assert problem.pipes[0].length == pytest.approx(metres, rel=1e-5)


def test_lengths_and_heights_take_the_problems_unit(tmp_path):
    path = layer(
        tmp_path, *one_pipe([E, N, 3.048], [E + 30.48, N, 6.096]), comoga={"units": {"length": "ft"}}
    )
    problem = quiet_load(path, **OPTIONS)
    assert [problem.pipes[0].length, *(node.elevation for node in problem.nodes)] == pytest.approx(
        [100, 10, 20]
    )


def test_named_ends_without_points_become_nodes_and_a_misspelt_one_goes_by_the_map(tmp_path):
    first, second, *points = street()
    first["properties"] = {"from": "Governor", "to": "Tee"}
    second["properties"] = {"from": "Tee", "to": "School"}
    assert [n.id for n in quiet_load(layer(tmp_path, first, second, *points), **OPTIONS).nodes][2:] == ["Tee"]
    second["properties"]["to"] = "Shool"
    reading = read_problem(layer(tmp_path, first, second, *points), **OPTIONS)
    assert reading.problem.pipes[1].end == "School"
    assert 'took the ends "Shool" to mean the points "School"' in reading.notes


@pytest.mark.parametrize(
    ("features", "crs", "message"),
    [
        (one_pipe([E, N], [E + 5, N]), "EPSG:4326", "is not in longitude and latitude"),
        (street(), "EPSG:0", "is not a coordinate system that comoga knows"),
        (street(), "+proj=utm +init=definitions:1", "is not a coordinate system that comoga knows"),
        ([*street(), feature("LineString", [[E, N]])], "EPSG:27700", "feature 5"),
    ],
)
def test_refusals_name_the_cause(tmp_path, features, crs, message):
    assert message in refused(layer(tmp_path, *features, crs=crs), **OPTIONS)


def write_street(mains, points, **options):
    first, second, *ends = (shapely.geometry.shape(item["geometry"]) for item in street())
    write_layer(mains, [shapely.MultiLineString([first]), second], "Gas mains", DIAMETER=[150, 100])
    write_layer(
        points, shapely.force_3d(ends, [12, 15]), "Supply", pressure=[75, np.nan], load=[0, 40], **options
    )


@pytest.mark.parametrize(("mains", "points"), [("a!b.gpkg", "a!b.gpkg"), ("net.shp", "net_nodes.shp")])
def test_layers_that_gdal_wrote(tmp_path, mains, points):
    write_street(tmp_path / mains.replace("!", ""), tmp_path / points.replace("!", ""))
    path = (tmp_path / mains.replace("!", "")).rename(tmp_path / mains)
    problem = quiet_load(path, min_pressure=20)
    assert [(pipe.existing, round(pipe.length)) for pipe in problem.pipes] == [
        ("150 mm", 110),
        ("100 mm", 50),
    ]
    assert [(node.pressure, node.elevation) for node in problem.nodes[:2]] == [(75, 12), (None, 15)]
    assert problem.crs == "EPSG:27700"


def test_a_layer_in_another_system_is_converted(tmp_path):
    path, to_degrees = tmp_path / "net.gpkg", Transformer.from_crs(27700, 4277, always_xy=True)
    write_layer(path, [shapely.LineString([(E, N), (E + 300, N)])], "mains", bore=[100])
    ends = [shapely.Point(to_degrees.transform(x, N)) for x in (E, E + 300)]
    write_layer(path, ends, "nodes", "EPSG:4277", pressure=[75, np.nan], demand=[0, 40])
    problem = quiet_load(path, min_pressure=20)
    assert [(node.x, node.y) for node in problem.nodes] == [
        pytest.approx((x, N), abs=0.01) for x in (E, E + 300)
    ]


@pytest.mark.parametrize("name", ["net.geojson", "net.gpkg", "net.shp"])
def test_gdal_reads_what_we_write(tmp_path, name):
    write_problem(load(rich_document()), tmp_path / name)
    meta, _, shapes, _ = pyogrio.raw.read(tmp_path / name, layer=0)
    assert meta["crs"] == "EPSG:27700"
    assert shapely.from_wkb(shapes[2]).coords[1] == (400250, 300130.5)


@pytest.mark.parametrize("name", ["net.gpkg", "net.shp"])
def test_another_gdal_format_under_the_name_is_not_opened(tmp_path, name):
    other = layer(tmp_path, *street())
    source = f"<SrcDataSource>{other}</SrcDataSource>"
    path = saved(
        tmp_path / name,
        f'<OGRVRTDataSource><OGRVRTLayer name="net">{source}</OGRVRTLayer></OGRVRTDataSource>',
    )
    assert f"{name}: is not a " in refused(path, **OPTIONS)


def test_a_geopackage_with_a_view_is_refused(tmp_path):
    write_street(tmp_path / "net.gpkg", tmp_path / "net.gpkg")
    with closing(sqlite3.connect(tmp_path / "net.gpkg")) as database:
        database.execute("CREATE VIEW other AS SELECT 1")
    assert '"other" is a view or a virtual table' in refused(tmp_path / "net.gpkg", **OPTIONS)


def test_a_linked_coordinate_system_is_not_followed(tmp_path):
    document = json.loads(layer(tmp_path, *street()).read_text())
    document["crs"] = {"type": "link", "properties": {"href": "system.wkt"}}
    assert "A link to one is not followed" in refused(saved(tmp_path / "net.geojson", document), **OPTIONS)


def test_without_the_extra_the_message_says_what_to_install(tmp_path, monkeypatch):
    write_street(tmp_path / "net.gpkg", tmp_path / "net.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "pip install pyogrio" in refused(tmp_path / "net.gpkg", **OPTIONS)


def test_an_empty_list_for_a_coordinate_system_is_refused(tmp_path):
    with pytest.raises(InputError, match="crs"):
        read_problem(layer(tmp_path, *street(), crs=None, comoga={"crs": []}), **OPTIONS)


def test_a_load_with_neither_a_place_nor_an_id_is_refused_as_such(tmp_path):
    nowhere = {"type": "Feature", "properties": {"demand": 9}, "geometry": None}
    with pytest.raises(InputError, match="and so is its point on the map"):
        read_problem(layer(tmp_path, *street(), nowhere), **OPTIONS)
