"""Every layer and attribute is used, warned of, or said to be left out."""

import pytest

from comoga.formats.writing import write_problem, write_result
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
    main,
    on_grid,
    point,
    pressures,
    read,
    write_layers,
)

FORMATS = pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
NETWORK = {"mains": [P1, P2], "nodes": [GOV, ASH, BIRCH]}


def is_the_plain_network(reading):
    return pressures(reading, "Ash", "Birch") == pytest.approx(AT_ASH_AND_BIRCH, abs=0.01)


def merged(title, *features):
    return [one | {"properties": one["properties"] | {"layer": title}} for one in features]


@FORMATS
def test_an_abandoned_layer_carries_nothing(tmp_path, suffix):
    reading = read(write_layers(tmp_path, suffix, **NETWORK, abandoned_mains=[main("P3", *BYPASS)]))
    assert is_the_plain_network(reading)
    assert any("left out" in note and "abandoned_mains" in note for note in reading.notes)
    assert reading.warnings == ()


def test_merged_layers_keep_their_meaning(tmp_path):
    features = *merged("mains", P1, P2), *merged("Abandoned", main("P3", *BYPASS)), GOV, ASH, BIRCH
    assert is_the_plain_network(read(layer(tmp_path, *features)))


@pytest.mark.parametrize("status", [{"status": "Abandoned"}, {"in_service": "no"}, {"status": "closed"}])
def test_a_line_that_is_out_of_service_carries_nothing(tmp_path, status):
    assert is_the_plain_network(read(layer(tmp_path, GOV, ASH, BIRCH, P1, P2, main("P3", *BYPASS, **status))))


@FORMATS
def test_a_load_under_an_unknown_name_is_warned_of_until_it_is_named(tmp_path, suffix):
    meters = [point("Birch", 200, 260, BF_m3h=45, BG_m3h=0)]
    path = write_layers(tmp_path, suffix, mains=[P1, P2], nodes=[GOV, ASH], meters=meters)
    assert any("BF_m3h" in warning for warning in read(path).warnings)
    assert is_the_plain_network(read(path, columns={"BF_m3h": "demand"}, strict=True))


@FORMATS
def test_roads_and_buildings_are_not_pipes_and_nodes(tmp_path, suffix):
    roads = [feature("LineString", on_grid(BYPASS), name="High Street")]
    buildings = [feature("Polygon", [on_grid([(5, 5), (9, 5), (9, 9), (5, 5)])], storeys=2)]
    reading = read(write_layers(tmp_path, suffix, **NETWORK, roads=roads, buildings=buildings), strict=True)
    assert is_the_plain_network(reading)
    assert sum(note.startswith("ignored") for note in reading.notes) == 2


@FORMATS
def test_polygons_with_loads_are_warned_of_and_can_be_read(tmp_path, suffix):
    plots = [
        feature(
            "Polygon",
            [on_grid([(195, 265), (205, 265), (205, 275), (195, 275), (195, 265)])],
            id="Birch",
            demand=45,
        )
    ]
    path = write_layers(tmp_path, suffix, mains=[P1, P2], nodes=[GOV, ASH], plots=plots)
    assert any("plots" in warning for warning in read(path).warnings)
    assert is_the_plain_network(read(path, columns={"plots": "nodes"}, strict=True))


@FORMATS
def test_each_layer_may_count_its_features_from_one(tmp_path, suffix):
    path = write_layers(
        tmp_path,
        suffix,
        mains=[main("1", (0, 0), (200, 0))],
        new_mains=[main("1", (200, 0), (200, 260), bore=51.4)],
        meters=[point("1", 200, 0, demand=30), point("2", 200, 260, demand=45)],
        supply=[point("1", 0, 0, pressure=40)],
    )
    reading = read(path)
    assert [node.id for node in reading.problem.nodes] == ["1", "2", "supply 1"]
    assert pressures(reading, "1", "2") == pytest.approx(AT_ASH_AND_BIRCH, abs=0.01)


def test_loads_in_a_table_reach_meters_beside_the_main(tmp_path):
    meters = [point("Ash", 203, -2), point("Birch", 200, 264)]
    write_layers(tmp_path, ".geojson", mains=[P1, P2], nodes=[GOV], meters=meters)
    (tmp_path / "loads.csv").write_text("node,demand (m3/h)\nAsh,30\nBirch,45\n")
    assert is_the_plain_network(read(tmp_path))


@pytest.mark.parametrize("name", ["out.geojson", "out.gpkg", "out.shp"])
def test_what_was_written_into_the_folder_is_not_read_as_more_pipes(tmp_path, name):
    problem = read(write_layers(tmp_path, ".geojson", **NETWORK)).problem
    write_result(problem, check(problem), tmp_path / name)
    assert read(tmp_path, strict=True).problem == problem
    write_problem(problem, tmp_path / name.replace("out", "copy"))
    assert read(tmp_path).problem == problem


def test_a_shapefile_names_the_layers_beside_it_that_were_not_read(tmp_path):
    write_layers(
        tmp_path, ".shp", town=[P1, P2], town_nodes=[GOV, ASH, BIRCH], meters=[point("M", 9, 0, demand=4)]
    )
    assert read(tmp_path / "town.shp").warnings == (
        "meters.shp was not read. To read every layer, give their folder",
    )


def test_service_pipes_in_a_folder_are_read(tmp_path):
    layers = {"mains": [P1], "services": [P2], "nodes": [GOV, ASH, BIRCH]}
    assert is_the_plain_network(read(write_layers(tmp_path, ".shp", **layers), strict=True))


@pytest.mark.parametrize(
    ("title", "line", "says"),
    [
        ("water_mains", main("W", *BYPASS), "another utility"),
        ("Layer1", feature("LineString", on_grid(BYPASS), ref="a"), "neither its name nor its attributes"),
    ],
)
def test_lines_that_may_be_no_pipes_are_a_warning(tmp_path, title, line, says):
    path = write_layers(tmp_path, ".gpkg", **NETWORK, **{title: [line]})
    (warning,) = read(path, catalogue="pe-sdr11").warnings
    assert says in warning
    assert is_the_plain_network(read(path, ignore=(title,), strict=True))
    assert len(read(path, catalogue="pe-sdr11", columns={title: "pipes"}, strict=True).problem.pipes) == 3


def test_regulators_under_an_unknown_name_are_a_warning_until_they_are_named(tmp_path):
    nodes = [point("Gate", 0, 0, pressure=2000), BIRCH]
    path = write_layers(tmp_path, ".gpkg", mains=[P1, P2], nodes=nodes, kiosks=[point("K", 200, 0, P2=50)])
    assert '--column "kiosks=regulators"' in read(path).warnings[-1]
    problem = read(path, columns={"kiosks": "regulators", "P2": "outlet_pressure"}, strict=True).problem
    assert [(regulator.id, regulator.outlet_pressure) for regulator in problem.regulators] == [("K", 50)]


def test_lines_may_share_an_id_and_a_point_drawn_twice_counts_once(tmp_path):
    reading = read(layer(tmp_path, GOV, ASH, ASH, BIRCH, P1, main("P1", (200, 0), (200, 260), bore=51.4)))
    assert [pipe.id for pipe in reading.problem.pipes] == ["P1 (1)", "P1 (2)"]
    assert is_the_plain_network(reading)
    assert '"Ash" are drawn twice' in reading.warnings[0]


@pytest.mark.parametrize(
    ("title", "features", "expected"),
    [
        ("valves", [point("V1", 90, 0, NORMALPOS=1), point("V2", 200, 90, NORMALPOS=0)], "open from shut"),
        ("zaslepki", [point("Z1", 90, 0)], "stand on the mains"),
        (
            "parcels",
            [feature("Polygon", [on_grid([(9, 5), (19, 5), (19, 9), (9, 5)])], moc=90)],
            "is not read",
        ),
        ("fittings", [point("F1", 90, 0, SUBTYPE="Stopple")], "may stop or lower the flow"),
        (
            "buildings",
            [feature("Polygon", [on_grid([(90, 5), (99, 5), (99, 9), (90, 5)])], boiler=90)],
            "looks like nodes",
        ),
    ],
)
def test_a_further_layer_that_may_shut_or_load_a_main(tmp_path, title, features, expected):
    path = write_layers(tmp_path, ".geojson", mains=[P1, P2], nodes=[GOV, ASH, BIRCH], **{title: features})
    (warning,) = read(path).warnings
    assert expected in warning


@pytest.mark.parametrize(("y", "count"), [(100, 1), (260, 0)])
def test_a_cap_is_a_doubt_only_where_a_main_runs_on_through_it(tmp_path, y, count):
    mains = [P1, P2] if count else [P1, P2, main("P3", (200, 0), (300, 260))]
    caps = [point("C1", 200 if count else 300, y, soort="Eindkap")]
    warnings = read(write_layers(tmp_path, ".gpkg", **NETWORK | {"mains": mains}, hulpstuk=caps)).warnings
    assert ["are caps" in warning for warning in warnings] == [True] * count


@FORMATS
def test_a_valve_on_the_map_is_shut_by_its_position(tmp_path, suffix):
    valves = [point("V1", 90, 0, POSN="OPEN"), point("V2", 0, 130, POSN="SHUT")]
    layers = NETWORK | {"mains": [P1, P2, main("P3", *BYPASS)], "robinets": valves}
    assert is_the_plain_network(read(write_layers(tmp_path, suffix, **layers), strict=True))


@pytest.mark.parametrize(("header", "is_converted"), [("MEASUREDLENGTH", True), ("Length (m)", False)])
def test_lengths_without_a_unit_are_in_feet_if_the_map_shows_so(tmp_path, header, is_converted):
    routes = {"P1": ((0, 0), (200, 0)), "P2": ((200, 0), (200, 100)), "P3": ((200, 100), (200, 260))}
    metres = [200, 100, 160]
    mains = [
        main(name, *routes[name], **{header: m / 0.3048}) for name, m in zip(routes, metres, strict=True)
    ]
    reading = read(write_layers(tmp_path, ".gpkg", **NETWORK | {"mains": mains}))
    assert ([round(pipe.length) for pipe in reading.problem.pipes] == metres) is is_converted
    assert len(reading.warnings) == (not is_converted)


@pytest.mark.parametrize("title", ["main_annotation", "etichette"])
def test_a_maps_lettering_is_no_part_of_the_network(tmp_path, title):
    texts = [point("T1", 90, 0, text="90 PE", size=2.5), point("T2", 200, 90, text="63 PE", size=2)]
    assert is_the_plain_network(
        read(write_layers(tmp_path, ".gpkg", **NETWORK, **{title: texts}), strict=True)
    )


def test_a_load_in_a_layer_named_after_its_tariff_is_a_warning(tmp_path):
    site = feature("Polygon", [on_grid([(90, 5), (99, 5), (99, 9), (90, 5)])], Site="Laundry", MHQ_MJ=2400)
    (warning,) = read(write_layers(tmp_path, ".gpkg", **NETWORK, Tariff_D_Sites=[site])).warnings
    assert "Tariff_D_Sites" in warning


@pytest.mark.parametrize(("named", "count"), [("P1", 0), ("Ash", 0), ("P2", 1), ("Birch", 1), ("M-17", 0)])
def test_a_meter_that_names_another_main_than_the_map_gives_it_is_a_warning(tmp_path, named, count):
    meters = [point("Dairy", 20, 5, demand=9, parent=named)]
    warnings = read(write_layers(tmp_path, ".gpkg", **NETWORK, meters=meters)).warnings
    assert ["to another node or main" in warning for warning in warnings] == [True] * count


def test_a_closed_valve_among_the_background_is_a_warning(tmp_path):
    furniture = [point("S1", 90, 0, SYMBOL="GV-NC"), point("S2", 50, 9, SYMBOL="LAMP")]
    (warning,) = read(write_layers(tmp_path, ".gpkg", **NETWORK, Street_Furniture=furniture)).warnings
    assert "GV-NC" in warning


def test_metres_under_any_name_may_be_the_lengths_of_lines_that_state_none(tmp_path):
    mains = [
        main("P1", (0, 0), (200, 0), invoiced_m=200, cover_m=1),
        main("P2", (200, 0), (200, 260), invoiced_m=400),
    ]
    (warning,) = read(write_layers(tmp_path, ".gpkg", **NETWORK | {"mains": mains})).warnings
    assert '--column "invoiced_m=length"' in warning


def test_a_layer_with_loads_is_no_lettering_whatever_its_name(tmp_path):
    layers = {"mains": [P1, P2], "nodes": [GOV, ASH], "meters_labelled": [BIRCH]}
    (warning,) = read(write_layers(tmp_path, ".gpkg", **layers)).warnings
    assert "meters_labelled, which looks like nodes" in warning


def test_logged_pressures_beside_drawn_governors_are_no_sources(tmp_path):
    layers = {"mains": [P1, P2], "governors": [point("Gov", 0, 0, outlet_pressure=40)], "nodes": [ASH, BIRCH]}
    (write_layers(tmp_path, ".geojson", **layers) / "January.csv").write_text("Node,Pressure\nBirch,31")
    assert [node.id for node in read(tmp_path).problem.nodes if node.pressure] == ["Gov"]


@pytest.mark.parametrize(("name", "count"), [("P1", 1), ("P9", 0)])
def test_a_main_that_was_digitised_twice_on_another_route_is_a_warning(tmp_path, name, count):
    mains = [P1, P2, main(name, (200, 0), (100, 1.5), (0, 0))]
    warnings = read(write_layers(tmp_path, ".gpkg", **NETWORK | {"mains": mains})).warnings
    assert ["drawn twice between" in warning for warning in warnings] == [True] * count


@pytest.mark.parametrize("title", ["mains_decom", "mains_old", "Altleitungen", "mains_2035"])
def test_a_second_layer_of_pipes_with_a_word_that_is_not_understood_is_doubted(tmp_path, title):
    path = write_layers(tmp_path, ".gpkg", **NETWORK, **{title: [main("P3", *BYPASS)]})
    (warning,) = read(path).warnings
    assert "whether its lines are in service" in warning
    assert read(path, columns={title: "pipes"}).warnings == ()
    assert is_the_plain_network(read(path, ignore=(title,)))


@pytest.mark.parametrize("title", ["service_pipes", "PE_mains", "Feeder", "Existing mains"])
def test_a_second_layer_under_a_plain_name_is_not(tmp_path, title):
    assert read(write_layers(tmp_path, ".gpkg", **NETWORK, **{title: [main("P3", *BYPASS)]})).warnings == ()


def test_a_layer_of_old_sources_is_doubted(tmp_path):
    old = [point("Old", 200, 130, pressure=40)]
    warnings = read(write_layers(tmp_path, ".gpkg", **NETWORK, feeds_old=old)).warnings
    assert any("may mean that they are not in service" in warning for warning in warnings)


@FORMATS
def test_meters_that_share_the_node_that_they_name_add_up_there(tmp_path, suffix):
    loads = (("Ash", 10, 200, 5), ("Ash", 20, 205, 0), ("Birch", 45, 200, 265))
    meters = [feature("Point", on_grid([at])[0], node_id=node, demand=load) for node, load, *at in loads]
    nodes = [GOV, point("Ash", 200, 0), point("Birch", 200, 260)]
    reading = read(write_layers(tmp_path, suffix, mains=[P1, P2], nodes=nodes, meters=meters))
    assert (is_the_plain_network(reading), reading.warnings) == (True, ())


def test_the_only_pressure_in_a_layer_of_sources_is_theirs(tmp_path):
    layers = {"mains": [P1, P2], "nodes": [ASH, BIRCH], "sources": [point("Gov", 0, 0, PFEED_MBAR=40)]}
    assert is_the_plain_network(read(write_layers(tmp_path, ".gpkg", **layers)))


def test_a_shapefiles_field_that_ends_in_half_a_character(tmp_path):
    folder = write_layers(
        tmp_path,
        ".shp",
        **NETWORK | {"mains": [P1, main("P2", (200, 0), (200, 260), bore=51.4, STREETNAME="A")]},
    )
    table = folder / "mains.dbf"
    table.write_bytes(table.read_bytes().replace(b"STREETNAME", b"STREET NA\xc3"))
    assert is_the_plain_network(read(folder))
