"""Sheets laid out for calculating by hand: one table for all, with the design basis above or beside it."""

import pytest

from comoga import check, load
from comoga.errors import InputError
from comoga.formats.reading import read_problem
from tests.formats.planners import CLEAN, NODES, PIPES, essence, read_tables, workbook_of, write_tables
from tests.formats.samples import SMALL

SOURCE = "Node,Pressure (mbar)\nGov,40"
LOADS_ONLY = "id,demand\nGov\nTee\nAsh,30\nBirch,45"
SIZES = "id,from,to,length,size\nP1,Gov,Tee,200,{}\nP2,Tee,Ash,110,{}\nP3,Tee,Birch,150,{}"


def with_loads(header):
    rows = zip(PIPES.split("\n"), (header, "", "30", "45"), strict=True)
    return "\n".join(f"{row},{load}" for row, load in rows)


def spans(between):
    return "Tramo,Longitud (m),Diámetro interior (mm)\n" + "\n".join(
        f"{start}{between}{end},{rest}"
        for _, start, end, rest in (row.split(",", 3) for row in PIPES.split("\n")[1:])
    )


SAME = {
    "loads at the pipes' ends": {"nodes": None, "sources": SOURCE, "pipes": with_loads("Load at end (m3/h)")},
    "and a dash below them, in a row of units": {
        "nodes": None,
        "sources": SOURCE,
        "pipes": with_loads("Load at end (m3/h)").replace("\n", "\n,,,m,mm,-\n", 1),
    },
    "both ends in one cell": {"pipes": spans("-")},
    "and with an arrow": {"pipes": spans(" -> ")},
    "each node with the pipe that feeds it": {
        "pipes": None,
        "nodes": "Node,Fed from,Length (m),Bore (mm),Load (m3/h),Pressure (mbar)\n"
        "Gov,,,,,40\nTee,Gov,200,90\nAsh,Tee,110,51.4,30\nBirch,Tee,150,51.4,45",
    },
    "the source in the settings": {
        "nodes": LOADS_ONLY,
        "Design basis": "Source node,Gov\nSupply pressure (mbar),40",
    },
    "the source by its type": {
        "nodes": "id,type,demand\nGov,Source\nTee\nAsh,,30\nBirch,,45",
        "Vorgaben": "Einspeisedruck,40,mbar",
    },
    "a source's pressure that is stated twice": {"settings": "Supply pressure,40"},
    "all on one sheet": {
        "nodes": None,
        "pipes": "Mill Lane\nGovernor outlet pressure:,40,mbar\n\n" + with_loads("Node load (m3/h)"),
    },
    "and with its minimum, under any title": {
        "nodes": None,
        "pipes": None,
        "Calc": "Source node,Gov\nSource pressure (mbar),40\nMinimum pressure (mbar),15\n"
        + with_loads("Load at end node (m3/h)"),
    },
    "sizes that agree with the bores beside them": {
        "pipes": SIZES.replace("size", "Tubería,bore").format("PE 110,90", "PE 63,51.4", "PE 63,51.4")
    },
    "a sheet of pipe types": {
        "pipes": SIZES.format("A", "B", "B"),
        "Buistypen": "Type,Uitwendig [mm],Wanddikte [mm]\nA,110,10\nB,63,5.8",
    },
    "a station without an inlet": {
        "nodes": LOADS_ONLY,
        "Stations": "Station,Inlet node,Outlet node,Outlet pressure\nNorth,,Gov,40",
    },
    "a French note": {
        "nodes": None,
        "pipes": "Nœud source,Gov\nPression de départ (mbar),40\n" + with_loads("Débit au nœud (m3/h)"),
    },
    "headers in two languages": {
        "pipes": PIPES.replace("from,to,length", '"De\nFrom","À\nTo",Longueur / Length')
    },
    "a wall under its German letter": {
        "pipes": SIZES.replace("size", "da [mm],s [mm]").format("110,10", "63,5.8", "63,5.8")
    },
    "nodes by their names, under any title": {"nodes": None, "Fairview_Nodes": NODES.replace("id", "Name")},
    "ditto marks": {"pipes": SIZES.format("110 PE", "63 PE", '""""').replace("P3,Tee", "P3,idem")},
    "sizes among other words": {"pipes": SIZES.format("110mm yellow MDPE", "63 mm PE pipe", "63/51.4")},
    "bare sizes that only PE has": {"pipes": SIZES.format(110, 63, 63)},
    "a diameter beside a wall": {
        "pipes": SIZES.replace("size", "Diameter,Wall").format("110,10", "63,5.8", "63,5.8")
    },
    "a basis that names only the gas": {"Vorgaben": "Gasart,Erdgas H\nDatum,2024-11-18"},
    "a Dutch supply": {"nodes": LOADS_ONLY.replace("Gov\n", ""), "Voeding": "Knoop,Uitlaatdruk\nGov,40"},
    "classes of load with their unit below": {
        "nodes": None,
        "sources": SOURCE,
        "Consommations": "N° noeud,Débit résidentiel\n,[m3/h]\nAsh,30\nBirch,45",
    },
    "headers that a Shapefile cut": {
        "nodes": NODES.replace("demand (m3/h)", "Consommati"),
        "pipes": PIPES.replace("bore (mm)", "Innendurch").replace("from", "Anfangskno"),
    },
    "a title above a list that goes on beside itself": {
        "nodes": "id,pressure\nGov,40\nTee\nAsh\nBirch",
        "Loads": "Peak loads\nMill Lane\n\nNode,Load,,Node,Load\nAsh,10,,Birch,40\nAsh,20,,Birch,5",
    },
}


@pytest.mark.parametrize("kind", SAME)
def test_the_clean_network_and_no_warning(tmp_path, kind):
    reading = read_tables(tmp_path, **SAME[kind])
    assert (essence(reading.problem), reading.warnings) == (CLEAN, ())


def test_a_pipes_load_goes_to_its_end_with_a_warning_that_its_option_settles(tmp_path):
    tables = {"nodes": None, "sources": SOURCE, "pipes": with_loads("Load (m3/h)")}
    reading = read_tables(tmp_path, **tables)
    assert essence(reading.problem) == CLEAN
    assert ['--column "Load (m3/h)=demand"' in warning for warning in reading.warnings] == [True]
    assert read_tables(tmp_path, {"columns": {"Load (m3/h)": "demand"}}, **tables).warnings == ()


def test_the_flow_through_a_pipe_is_not_taken_for_a_load(tmp_path):
    problem = read_tables(
        tmp_path, nodes=None, sources=SOURCE, pipes=with_loads("Flow (m3/h)") + "\n"
    ).problem
    assert not any(node.demand for node in problem.nodes)


def test_a_fault_in_a_cell_of_two_ends_is_placed_at_that_cell(tmp_path):
    with pytest.raises(InputError, match=r"row 5, column A.*from: is missing"):
        read_tables(tmp_path, pipes=spans("-") + "\nSpur,10,51.4")


@pytest.mark.parametrize(("name", "count"), [("Gov", 0), ("A", 1)])
def test_the_node_that_no_pipe_leads_to_is_the_source(tmp_path, name, count):
    tables = {"nodes": LOADS_ONLY.replace("Gov", name), "pipes": PIPES.replace("Gov", name)}
    reading = read_tables(tmp_path, **tables, settings="Source pressure,40")
    assert (reading.problem.nodes[0].pressure, len(reading.warnings)) == (40, count)


def test_a_source_pressure_in_the_settings_never_replaces_a_nodes(tmp_path):
    reading = read_tables(tmp_path, settings="Supply pressure,30")
    assert (essence(reading.problem), len(reading.warnings)) == (CLEAN, 1)


@pytest.mark.parametrize("key", ["Design pressure", "Test pressure", "Max supply pressure"])
def test_another_pressure_makes_no_source(tmp_path, key):
    with pytest.raises(InputError):
        read_tables(tmp_path, nodes=LOADS_ONLY, Basis=f"{key} (mbar),75\nSource node,Gov")


@pytest.mark.parametrize(
    "title", ["Mindestdruck: 25 mbar", "Min. pressure,0.025,bar", "Job 12,,Pmin (mbar) =,25"]
)
def test_a_minimum_above_the_header(tmp_path, title):
    write_tables(tmp_path, nodes=f"{title}\n{NODES.replace(' (mbar)', '')}")
    problem = read_problem(tmp_path, strict=True).problem
    assert (essence(problem), problem.limits.min_pressure, problem.units.pressure) == (CLEAN, 25, "mbar")
    assert "--min-pressure gives 15" in read_problem(tmp_path, min_pressure=15).warnings[0]


@pytest.mark.parametrize(
    ("title", "count"),
    [
        ("E =,0.85", 1),
        ("Temperature,-14,°C", 1),
        ("Reserve: 10%", 1),
        ("Hochrechnung auf Auslegungsfall,1.4", 1),
        ("Revision: 1.2", 0),
    ],
)
def test_another_number_that_a_title_defines_is_doubted(tmp_path, title, count):
    assert len(read_tables(tmp_path, pipes=f"{title}\n{PIPES}").warnings) == count


def test_two_titles_that_disagree_are_a_warning(tmp_path):
    write_tables(tmp_path, nodes=f"Pmin: 21 mbar\n{NODES}", pipes=f"Pmin: 30 mbar\n{PIPES}")
    assert "30 mbar" in read_problem(tmp_path).warnings[0]


def test_the_settings_give_each_material_its_roughness(tmp_path):
    pipes = SIZES.format("DN100 steel", "63 PE", "4in CI")
    problem = read_tables(
        tmp_path, pipes=pipes, settings="Roughness (mm),0.5\nRoughness PE (mm),0.007"
    ).problem
    roughness = {entry.id: entry.roughness for entry in problem.catalogue}
    assert [roughness[pipe.existing] for pipe in problem.pipes] == [0.5, 0.007, 0.5]


def test_cells_merged_down_hold_the_same_name_or_size(tmp_path):
    book = workbook_of(
        nodes="id,pressure\nGov,40\nTee\nAsh\nBirch",
        pipes="id,from,to,length,size,status\nP1,Gov,Tee,200,110 PE,Live\n"
        "P2,Tee,Ash,110,63 PE\nP3,,Birch,150",
        loads="Node,Load\nAsh,10\n,20\nBirch,45",
    )
    for sheet, cells in (("pipes", "B3:B4"), ("pipes", "E3:E4"), ("pipes", "F2:F4"), ("loads", "A2:A3")):
        book[sheet].merge_cells(cells)
    book.save(tmp_path / "p.xlsx")
    assert essence(read_problem(tmp_path / "p.xlsx", min_pressure=15, strict=True).problem) == CLEAN


def test_a_node_that_is_named_like_a_ditto_mark_stays_that_node(tmp_path):
    problem = read_tables(
        tmp_path, nodes=NODES.replace("Birch", "idem"), pipes=PIPES.replace("Birch", "idem")
    )
    assert [pipe.end for pipe in problem.problem.pipes] == ["Tee", "Ash", "idem"]


@pytest.mark.parametrize(
    ("given", "mbar"), [("21", 21), ("0.021bar", 21), ("2,1 kPa", 21), ("1.5 bara", 486.75)]
)
def test_a_given_minimum_may_have_its_own_unit(tmp_path, given, mbar):
    problem = read_problem(write_tables(tmp_path), min_pressure=given).problem
    assert problem.limits.min_pressure == pytest.approx(mbar)
    assert load(problem.to_dict(), min_pressure="1 bar").limits.min_pressure == 1000


@pytest.mark.parametrize("given", ["high", "21 kW", ""])
def test_a_given_minimum_that_is_no_pressure_is_refused(tmp_path, given):
    with pytest.raises(InputError, match="--min-pressure takes a pressure"):
        read_problem(write_tables(tmp_path), min_pressure=given)


def test_a_minimum_in_bar_beside_sources_in_mbar_is_doubted(tmp_path):
    problem = read_problem(write_tables(tmp_path), min_pressure=0.021).problem
    assert any("Is it meant in bar?" in warning for warning in check(problem).warnings)


def test_a_load_in_kw_that_is_added_leaves_the_others_in_their_unit(tmp_path):
    nodes = NODES.replace(" (m3/h)", ",Commercial (kW)") + ",110"
    chosen = {"columns": {"demand": "demand", "Commercial (kW)": "demand"}}
    problem = read_tables(tmp_path, chosen, nodes=nodes).problem
    assert problem.units.flow == "m3/h"
    assert [node.demand for node in problem.nodes[2:]] == [30, pytest.approx(55, abs=0.5)]


def test_a_refusal_for_want_of_sizes_names_the_size_that_was_not_understood(tmp_path):
    with pytest.raises(InputError, match='holds "125/110"'):
        read_tables(tmp_path, pipes=SIZES.format("125/110", "63 PE", "63 PE"))


def test_a_size_that_is_narrower_than_the_bore_beside_it_is_doubted(tmp_path):
    pipes = SIZES.replace("size", "Tubería,bore").format("PE 63,90", "PE 63,51.4", "PE 63,51.4")
    assert "Tubería" in read_tables(tmp_path, pipes=pipes).warnings[0]


def test_each_tier_may_have_its_own_table_of_pipes(tmp_path):
    tables = {
        "nodes": NODES.replace("Gov,40,", "Gov,,\nInlet,,\nMain,2000,"),
        "pipes": None,
        "Leitungen MD": "id,from,to,Length (LF),bore\nP0,Main,Inlet,1000,90",
        "Leitungen ND": PIPES,
        "regulators": "id,from,to,outlet_pressure\nR,Inlet,Gov,40",
        "settings": "units.length,m",
    }
    problem = read_tables(tmp_path, {"strict": True}, **tables).problem
    assert [pipe.length for pipe in problem.pipes] == [304.8, 200, 110, 150]


def test_a_regulator_without_an_inlet_beside_a_source_is_doubted(tmp_path):
    (warning,) = read_tables(tmp_path, regulators="id,from,to,outlet_pressure\nR,,Tee,40").warnings
    assert "name their inlets" in warning


def test_a_size_whose_name_gives_both_diameters_is_not_doubted():
    document = SMALL | {
        "catalogue": [*SMALL["catalogue"], {"id": "PE110-90", "diameter": 90, "roughness": 0}]
    }
    assert read_problem(document).warnings == ()


def test_one_pressure_for_several_governors_is_doubted(tmp_path):
    nodes = "id,type,demand\nGov,Governor\nTee,Governor\nAsh,,30\nBirch,,45"
    assert len(read_tables(tmp_path, nodes=nodes, settings="Supply pressure,40").warnings) == 2


@pytest.mark.parametrize(
    "row",
    [
        "Design pressure,75,mbar",
        "Design temperature,-14,°C",
        "Density,25 houses/ha",
        "Phase,2",
        "Coefficient,0.8",
        "Min pressure,19",
    ],
)
def test_on_a_planners_own_sheet_a_value_that_does_not_fit_its_key_is_a_warning(tmp_path, row):
    reading = read_tables(tmp_path, Assumptions=f"Minimum pressure,15\n{row}")
    assert (essence(reading.problem), reading.problem.fluid.temperature, len(reading.warnings)) == (
        CLEAN,
        None,
        1,
    )


def test_the_networks_minimum_may_stand_beside_its_source(tmp_path):
    supply = "Node,Pressure (mbar),Minimum system pressure (mbar)\nGov,40,21"
    problem = read_problem(write_tables(tmp_path, nodes=LOADS_ONLY, Supply=supply), strict=True).problem
    assert problem.limits.min_pressure == 21


def test_one_csv_file_may_hold_the_whole_network(tmp_path):
    write_tables(tmp_path, **SAME["and with its minimum, under any title"])
    assert essence(read_problem(tmp_path / "Calc.csv", strict=True).problem) == CLEAN
    with pytest.raises(InputError, match="is one table"):
        read_problem(write_tables(tmp_path) / "pipes.csv")


@pytest.mark.parametrize(
    ("header", "count"),
    [("Min pressure (mbar)", 1), ("Extra flow (m3/h)", 1), ("Flow (m3/h)", 0), ("Pressure at end (mbar)", 0)],
)
def test_beside_the_loads_a_limit_or_further_load_is_doubted_and_a_result_is_not(tmp_path, header, count):
    rows = zip(with_loads("Load at end (m3/h)").split("\n"), (header, 36.5, 31.5, 27.5), strict=True)
    pipes = "\n".join(f"{row},{cell}" for row, cell in rows)
    assert len(read_tables(tmp_path, nodes=None, sources=SOURCE, pipes=pipes).warnings) == count


def test_a_remark_on_the_source_counts_where_each_node_has_its_pipe(tmp_path):
    nodes = SAME["each node with the pipe that feeds it"]["nodes"]
    nodes = nodes.replace("(mbar)", "(mbar),Remarks").replace(",40", ",40,turned down to 30 mbar")
    assert "turned down" in read_tables(tmp_path, nodes=nodes, pipes=None).warnings[0]


def test_a_load_on_a_pipes_row_that_is_not_known_is_doubted(tmp_path):
    pipes = with_loads("Load at end (m3/h)").replace(",30", ",n/a")
    assert "state no demand" in " ".join(
        read_tables(tmp_path, nodes=None, sources=SOURCE, pipes=pipes).warnings
    )
