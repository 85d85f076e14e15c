"""Regulators and other devices as utilities draw them."""

import pytest

from comoga.formats.reading import load
from comoga.formats.writing import write_problem
from tests.formats.gis.maps import feature, layer, main, on_grid, point, pressures, read, write_layers
from tests.formats.samples import quiet_load, refused

GATE, HOUSE = point("Gate", 0, 0, pressure=2000), point("House", 300, 200, demand=20)
MP, LP = main("MP", (0, 0), (300, 0)), main("LP", (300, 0), (300, 200))
WATER = {"fluid": {"name": "water"}, "units": {"pressure": "m", "flow": "l/s"}}


def governor(name="DG", x=300, y=0, **properties):
    return point(name, x, y, type="District governor", **{"outlet_pressure": 50} | properties)


def sides(reading, name="DG"):
    """The mains at the device's inlet and at its outlet, by the ids that they were drawn with."""
    (device,) = (device for device in reading.problem.devices if device.id == name)
    at = [
        [pipe.id for pipe in reading.problem.pipes if end in (pipe.start, pipe.end)]
        for end in (device.start, device.end)
    ]
    return [sorted({name.partition("_")[0] for name in names}) for names in at]


def regulator_line(*route):
    return feature("LineString", on_grid(route), id="DG", type="regulator", outlet_pressure=50)


DRAWINGS = {
    "a point where two mains end": (MP, LP, governor()),
    "a point that only has a setting": (MP, LP, point("DG", 300, 0, outlet_pressure=50)),
    "the mains drawn backwards": (main("MP", (300, 0), (0, 0)), main("LP", (300, 200), (300, 0)), governor()),
    "a point on a passing main": (main("MP", (0, 0), (500, 0)), LP, governor()),
    "a point on two crossing mains": (
        main("MP", (0, 0), (500, 0)),
        main("LP", (300, -90), (300, 200)),
        governor(),
    ),
    "a point between two mains": (
        main("MP", (0, 0), (500, 0)),
        main("LP", (300, 9), (300, 200)),
        governor(y=4),
    ),
    "a point on the higher main only": (
        main("MP", (0, 0), (500, 0)),
        main("LP", (300, 9), (300, 200)),
        governor(),
    ),
    "a line": (MP, main("LP", (300, 3), (300, 200)), regulator_line((300, 0), (300, 3))),
    "a line drawn backwards": (MP, main("LP", (300, 3), (300, 200)), regulator_line((300, 3), (300, 0))),
    "a line teed into a main": (
        main("MP", (0, 0), (500, 0)),
        main("LP", (300, 3), (300, 200)),
        regulator_line((300, 0), (300, 3)),
    ),
    "a point that the mains name": (
        main("MP", (0, 0), (300, 0), **{"from": "Gate", "to": "DG"}),
        main("LP", (300, 0), (300, 200), **{"from": "DG", "to": "House"}),
        governor(),
    ),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_regulator_feeds_the_lower_tier_from_the_higher(tmp_path, name):
    reading = read(layer(tmp_path, GATE, HOUSE, *DRAWINGS[name]), strict=True)
    assert sides(reading) == [["MP"], ["LP"]]
    assert 48 < pressures(reading, "House")[0] < 50


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_the_layers_of_a_utility_tell_the_tiers_apart(tmp_path, suffix):
    """Both mains are split at both governors, so only their tiers say which is which."""
    high = [main(f"MP{x}", (x, 0), (x + 300, 0)) for x in (0, 300, 600)]
    low = [LP, main("LP2", (300, 200), (600, 200), (600, 0)), main("LP3", (600, 0), (600, -50))]
    governors = [point(name, x, 0, setting=50) for name, x in (("DG", 300), ("DG2", 600))]
    nodes = [GATE, HOUSE, point("Works", 900, 0, demand=100), point("Shop", 450, 0, demand=5)]
    reading = read(
        write_layers(tmp_path, suffix, MP_mains=high, LP_mains=low, governors=governors, nodes=nodes),
        strict=True,
    )
    assert sides(reading) == [["MP0", "MP300"], ["LP"]]
    assert sides(reading, "DG2") == [["MP300", "MP600"], ["LP2", "LP3"]]


def test_a_main_that_runs_on_to_the_next_governor_stays_in_the_higher_tier(tmp_path):
    onward = (
        main("On", (300, 0), (600, 0)),
        main("Far", (600, 0), (600, 200)),
        point("Farm", 600, 200, demand=5),
    )
    reading = read(
        layer(tmp_path, GATE, HOUSE, MP, LP, *onward, governor(), governor("DG2", 600)), strict=True
    )
    assert (sides(reading), sides(reading, "DG2")) == ([["MP", "On"], ["LP"]], [["On"], ["Far"]])


@pytest.mark.parametrize("apart", [0, 0.03, 1])
@pytest.mark.parametrize("high", [MP, main("MP", (0, 0), (500, 0))])
def test_the_two_streams_of_a_station(tmp_path, high, apart):
    standby = governor("Standby", y=apart, outlet_pressure=45)
    reading = read(layer(tmp_path, GATE, HOUSE, high, LP, governor(), standby), strict=True)
    assert sides(reading) == sides(reading, "Standby") == [["MP"], ["LP"]]


def test_a_governor_far_from_its_main_is_a_warning(tmp_path):
    (warning,) = read(
        layer(tmp_path, GATE, HOUSE, MP, main("LP", (300, 25), (300, 200)), governor())
    ).warnings
    assert '"DG" stand over 10 m from a main' in warning


def test_three_tiers(tmp_path):
    gate, lowest = point("Gate", 0, 0, pressure=7000), main("Low", (300, 200), (300, 400))
    stations = governor("B", y=200), governor("A", outlet_pressure=2000)
    reading = read(layer(tmp_path, gate, MP, LP, lowest, *stations, point("House", 300, 400, demand=9)))
    assert (sides(reading, "A"), sides(reading, "B")) == ([["MP"], ["LP"]], [["LP"], ["Low"]])


def test_a_gate_and_its_regulator_on_one_spot(tmp_path):
    reading = read(layer(tmp_path, point("Gate", 300, 0, pressure=2000), HOUSE, LP, governor()), strict=True)
    assert (reading.problem.regulators[0].start, sides(reading)[1]) == ("Gate", ["LP"])


def test_a_governor_that_no_higher_tier_feeds_is_a_source(tmp_path):
    reading = read(
        layer(tmp_path, HOUSE, LP, main("LP2", (300, 0), (0, 0)), governor(capacity=90)), strict=True
    )
    source = reading.problem.nodes[0]
    assert (source.id, source.pressure, source.capacity, reading.problem.regulators) == ("DG", 50, 90, ())


def test_a_governor_that_its_main_stops_short_of_is_a_warning(tmp_path):
    reading = read(layer(tmp_path, GATE, HOUSE, main("MP", (0, 0), (250, 0)), LP, governor()))
    assert '"DG" were taken as sources' in reading.warnings[0]


def test_a_governor_out_of_service_keeps_the_tiers_apart(tmp_path):
    path = layer(tmp_path, GATE, HOUSE, MP, LP, governor(status="decommissioned"))
    assert '"House": has a demand, but no path' in refused(path, min_pressure=15)


def test_an_open_bypass_round_a_governor_is_a_warning(tmp_path):
    bypass = main("Bypass", (290, 0), (290, 10), (300, 10))
    assert any(
        "no regulator between" in text
        for text in read(layer(tmp_path, GATE, HOUSE, MP, LP, bypass, governor())).warnings
    )


def test_tiers_that_meet_without_a_regulator_are_a_warning(tmp_path):
    mains = main("A", (0, 0), (300, 0), tier="Medium pressure"), main("B", (300, 0), (300, 200), tier="LP")
    (warning,) = read(layer(tmp_path, GATE, HOUSE, *mains)).warnings
    assert 'tiers "MP" and "LP" meet at (400300, 300000) without a regulator' in warning


@pytest.mark.parametrize(
    ("stated", "is_low", "is_warned"),
    [
        ({}, True, True),
        ({"tier": "MP"}, False, False),
        ({"min_pressure": 500}, False, False),
        ({"tier": "LP"}, True, False),
    ],
)
def test_a_meter_by_mains_of_two_tiers_goes_on_the_lower_unless_it_says(tmp_path, stated, is_low, is_warned):
    mains = main("A", (0, 0), (300, 0), tier="MP"), main("B", (300, 0), (300, 200), tier="LP")
    reading = read(
        layer(tmp_path, GATE, HOUSE, *mains, governor(), point("Shop", 285, 6, demand=5, **stated))
    )
    assert (pressures(reading, "Shop")[0] <= 50, bool(reading.warnings)) == (is_low, is_warned)


@pytest.mark.parametrize(
    ("device", "members"),
    [
        ({"type": "compressor", "ratio": 1.2}, {}),
        ({"type": "pump", "curve": "0 = 30; 40 = 10"}, WATER),
        ({"type": "PRV", "outlet_pressure": 30}, WATER),
    ],
)
def test_a_device_in_an_unsplit_main_works_away_from_the_supply(tmp_path, device, members):
    features = point("Gate", 0, 0, pressure=20), HOUSE, main("Main", (300, 200), (300, 0), (0, 0))
    problem = read(
        layer(tmp_path, *features, point("D", 100, 0, **device), comoga=members), strict=True
    ).problem
    assert {(pipe.start, pipe.end) for pipe in problem.pipes} == {
        ("House", problem.devices[0].end),
        (problem.devices[0].start, "Gate"),
    }


def test_a_candidate_site_that_joins_nothing_is_refused(tmp_path):
    path = layer(tmp_path, GATE, HOUSE, MP, LP, governor(), governor("Site", 100, 90, min_differential=100))
    assert 'regulator "Site": has no main with a supply on one side' in refused(path, min_pressure=15)


EVERY_KEY = {
    "crs": "EPSG:27700",
    "fluid": {"compressibility_slope": -0.002},
    "flow_law": {"turbulent_from": 2320},
    "limits": {"min_pressure": 20, "max_sizes": 2},
    "outages": {"pipes": ["Spare"], "demand_factor": 0.8},
    "catalogue": [
        {"id": "PE90", "outside_diameter": 90, "sdr": 11, "cost": 9, "roughness": 0.01, "max_pressure": 7000}
    ],
    "diversity": [[1, 1], [100, 0.4]],
    "nodes": [
        {"id": name, "x": 4e5 + 100 * index, "y": 3e5, **values}
        for index, (name, values) in enumerate(
            {
                "A": {"pressure": 2000, "capacity": 900, "backflow": True},
                "B": {},
                "C": {},
                "D": {},
                "E": {"demand": 40, "customers": 25},
            }.items()
        )
    ],
    "pipes": [
        {"id": "P1", "from": "A", "to": "B", "length": 100, "check_valve": True, "flow_law": "igt"},
        {"id": "P2", "from": "D", "to": "E", "length": 100},
        {"id": "Spare", "from": "D", "to": "E", "length": 120},
        {"id": "Shut", "from": "C", "to": "E", "length": 200, "existing": "PE90", "closed": True},
    ],
    "compressors": [{"id": "K", "from": "B", "to": "C", "outlet_pressure": 3000, "max_ratio": 2}],
    "regulators": [
        {"id": "R1", "from": "C", "to": "D", "outlet_pressure": 50, "min_differential": 200, "capacity": 80},
        {
            "id": "R2",
            "from": "C",
            "to": "E",
            "outlet_pressure": 45,
            "optional": True,
            "models": [{"id": "small", "capacity": 50, "cost": 900}],
        },
    ],
    "load_cases": [
        {"name": "winter"},
        {"name": "summer", "closed_regulators": ["R2"], "outlet_pressures": {"R1": 35}},
    ],
}


@pytest.mark.parametrize("name", ["net.geojson", "net.gpkg", "net.shp"])
def test_every_key_is_written_and_read_back(tmp_path, name):
    problem = load(EVERY_KEY)
    write_problem(problem, tmp_path / name)
    assert quiet_load(tmp_path / name, strict=True).to_dict() | {"reading": None} == problem.to_dict() | {
        "reading": None
    }
    fewer = load(
        EVERY_KEY
        | {
            "compressors": [],
            "pipes": [*EVERY_KEY["pipes"], {"id": "K", "from": "B", "to": "C", "length": 100}],
        }
    )
    write_problem(fewer, tmp_path / name)
    assert quiet_load(tmp_path / name) == fewer


def test_devices_may_be_listed_in_a_geojsons_own_member(tmp_path):
    listed = {
        "id": "DG",
        "from": "In",
        "to": "Out",
        "outlet_pressure": 50,
        "models": [{"id": "S", "capacity": 50, "cost": 9}],
    }
    features = GATE, HOUSE, MP, main("LP", (300, 3), (300, 200)), point("In", 300, 0), point("Out", 300, 3)
    reading = read(layer(tmp_path, *features, comoga={"regulators": [listed]}), strict=True)
    assert reading.problem.to_dict()["regulators"] == [listed]


def test_a_town_whose_top_tier_starts_at_a_regulator_keeps_its_tiers(tmp_path):
    stations = [point("Gate", 0, 0, outlet_pressure=2000), point("DG", 300, 0, Ausgangsdruck=50, Qmax=90)]
    path = write_layers(
        tmp_path,
        ".gpkg",
        mains=[MP, LP],
        Bezirksregler=stations[1:],
        GDRM_Anlage=stations[:1],
        meters=[HOUSE],
    )
    reading = read(path, strict=True)
    assert (sides(reading), reading.problem.regulators[0].capacity) == ([["MP"], ["LP"]], 90)
    assert [node.id for node in reading.problem.nodes if node.pressure] == ["Gate"]
