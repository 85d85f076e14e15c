import pytest
from fluids.piping import nearest_pipe

from comoga.formats.catalogues.built_in import BUILT_IN_CATALOGUES
from comoga.formats.catalogues.size_names import size_named
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem
from tests.formats.samples import CATALOGUE, SMALL, folder_of, quiet_load, refused, rich_document, saved

BY_BORE = "id,from,to,length,diameter,existing\n12,S,007,120,150,yes\nP2,007,Straße,80,73.6,\n"
NEW = {**SMALL, "catalogue": [], "pipes": [{**pipe, "existing": None} for pipe in SMALL["pipes"]]}


def test_steel_bores_are_schedule_40():
    inches = {25: 1, 40: 1.5, 50: 2, 80: 3}
    for size, bore, _ in BUILT_IN_CATALOGUES["steel"].sizes:
        assert bore == pytest.approx(
            1e3 * nearest_pipe(NPS=inches.get(size, size / 25), schedule="40")[1], abs=0.06
        )


@pytest.mark.parametrize(("name", "ratio"), [("pe-sdr11", 11), ("pe-sdr17.6", 17.6)])
def test_pe_walls_are_the_outside_diameter_over_the_sdr_rounded_up(name, ratio):
    for outside, bore, _ in BUILT_IN_CATALOGUES[name].sizes:
        assert -0.1 < (outside - bore) / 2 - outside / ratio < 0.15


@pytest.mark.parametrize("name", BUILT_IN_CATALOGUES)
def test_built_in_prices_are_labelled_and_rise_with_the_bore(tmp_path, name):
    reading = read_problem(saved(tmp_path / "p.json", NEW), catalogue=name.upper())
    costs = [entry.cost for entry in reading.problem.catalogue]
    assert costs == sorted(set(costs))
    assert reading.problem.units.currency == "made-up units"
    assert "are made up" in reading.notes[0]


def test_a_catalogue_takes_the_problems_units_and_law():
    units = {"length": "km", "diameter": "in", "pressure": "m"}
    entry = quiet_load({**NEW, "units": {"length": "km", "diameter": "in"}}, catalogue="pe-sdr11").catalogue[
        3
    ]
    assert (entry.diameter, entry.cost, entry.roughness) == pytest.approx((51.4 / 25.4, 27_000, 0.01 / 25.4))
    water = {**NEW, "units": units, "fluid": {"name": "water"}, "flow_law": {"name": "hazen-williams"}}
    assert quiet_load(water, catalogue="pe-sdr11").catalogue[3].roughness == 150


def test_catalogue_files_of_each_kind(tmp_path):
    problem = quiet_load(SMALL)
    for target in ("whole.json", "whole.xlsx", "whole"):
        write_problem(problem, tmp_path / target)
    saved(tmp_path / "list.json", SMALL["catalogue"])
    saved(tmp_path / "prices.csv", CATALOGUE)
    for path in tmp_path.iterdir():
        assert quiet_load(NEW, catalogue=path).catalogue == problem.catalogue


def test_a_catalogue_without_units_is_refused_where_they_are_in_doubt(tmp_path):
    path = saved(tmp_path / "p.json", {**NEW, "units": {"diameter": "in", "length": "ft"}})
    assert "may be mm or the problem's in" in refused(path, catalogue=saved(tmp_path / "c.csv", CATALOGUE))
    stated = CATALOGUE.replace("diameter,cost", "diameter (mm),cost (per m)")
    entry = quiet_load(path, catalogue=saved(tmp_path / "c.csv", stated)).catalogue[0]
    assert (entry.diameter, entry.cost) == pytest.approx((73.6 / 25.4, 37 * 0.3048))


def test_a_fault_in_a_catalogue_is_placed_in_its_own_file(tmp_path):
    path, catalogue = (
        saved(tmp_path / "p.json", NEW),
        saved(tmp_path / "c.csv", CATALOGUE.replace("86", "-86")),
    )
    assert refused(path, catalogue=catalogue).startswith(
        'c.csv row 3, column C, catalogue entry "PE180", cost'
    )
    assert "Those are pe-sdr11, pe-sdr17.6, steel" in refused(path, catalogue="pe")


def test_an_existing_pipe_keeps_its_bore_under_another_catalogue():
    problem = quiet_load(SMALL, catalogue="pe-sdr17.6")
    laid = next(entry for entry in problem.catalogue if entry.id == problem.pipes[0].existing)
    assert (laid.diameter, laid.cost) == (147.2, None)
    assert quiet_load(SMALL, catalogue="pe-sdr11").pipes[0].existing == "PE180"


def test_sizes_that_the_new_catalogue_lacks_are_refused(tmp_path):
    assert '"3.0" is not in the catalogue' in refused(
        saved(tmp_path / "p.json", rich_document()), catalogue="steel"
    )


def test_a_diameter_is_an_existing_pipe_unless_a_catalogue_is_given(tmp_path):
    reading = read_problem(folder_of(tmp_path, pipes=BY_BORE))
    assert [pipe.existing for pipe in reading.problem.pipes] == ["150 mm", "PE90"]
    assert 'pipes of "150 mm" state no roughness, so it is 0.1 mm' in reading.notes
    assert [pipe.existing for pipe in quiet_load(tmp_path, catalogue="steel").pipes] == ["150 mm", None]


def test_a_bad_diameter_is_placed_on_its_pipe(tmp_path):
    assert refused(folder_of(tmp_path, pipes=BY_BORE.replace("150", "0"))).startswith(
        "pipes.csv row 2, column E"
    )
    assert 'diameter: must be a number, not "six"' in refused(
        folder_of(tmp_path, pipes=BY_BORE.replace("150", "six"))
    )


@pytest.mark.parametrize(
    "text",
    [
        "Bezeichnung;Außendurchmesser [mm];SDR;Preis [€/m]\nPE90;90;11;37,0",
        "Size,Price (GBP/m)\nPE90,37\nTotal,37",
        "Size,OD (in),Wall (in),Price\nPE90,3.5433,0.3228,37",
    ],
)
def test_price_lists_without_bores(tmp_path, text):
    (tmp_path / "prices.csv").write_text(text, encoding="utf-8")
    entry = quiet_load(SMALL, catalogue=tmp_path / "prices.csv").catalogue[0]
    assert (entry.id, entry.diameter, entry.cost) == ("PE90", pytest.approx(73.6, abs=0.05), 37)


def test_ratings_convert_to_the_problems_unit(tmp_path):
    (tmp_path / "prices.csv").write_text("size,bore,price,MOP (bar)\nPE90,73.6,37,4")
    assert quiet_load(SMALL, catalogue=tmp_path / "prices.csv").catalogue[0].max_pressure == 4000


def test_a_copper_tube_size_is_an_eighth_of_an_inch_under_its_outside_diameter():
    assert size_named('1/2" CTS PE', wall_mm=0.09 * 25.4).bore_mm == pytest.approx(0.445 * 25.4)
