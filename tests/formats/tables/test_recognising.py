"""Tables under other offices' names and layouts give the clean network, without an option or a warning."""

import pytest

from comoga import check
from comoga.errors import InputError
from comoga.formats.reading import read_problem
from comoga.formats.tables.columns import NODES as NODE_COLUMNS
from comoga.formats.tables.columns import PIPES as PIPE_COLUMNS
from comoga.formats.tables.naming.titles import layout_titled
from tests.formats.planners import CLEAN, NODES, PIPES, essence, read_tables, workbook_of, write_tables

BARE_NODES = "id,pressure\nGov,40\nTee\nAsh\nBirch"
LOOP = PIPES + "\nP4,Ash,Birch,50,90"
SIZED = "P1,Gov,Tee,200,110 PE\nP2,Tee,Ash,110,63 PE\nP3,Tee,Birch,150,63 PE"
ROWS = PIPES.partition("\n")[2]
TWO_TIERS = {
    "nodes": NODES.replace("Gov,40,", "Gov,,\nInlet,,\nMain,2000,"),
    "pipes": PIPES + "\nP0,Main,Inlet,300,26",
    "regulators": "id,from,to,outlet_pressure\nR,Inlet,Gov,40",
}

SAME = {
    "abbreviated headers": {"pipes": f"Repère,From Jn,To Jn,Lg (m),Diam. int. [mm]\n{ROWS}"},
    "joined headers": {"pipes": f"FACILITYID,FROMNODEID,TONODEID,MEASUREDLENGTH,INSIDEDIAM\n{ROWS}"},
    "a pipe's ID in mm": {"pipes": f"Pipe No.,From,To,Metres,Pipe ID mm\n{ROWS}"},
    "ends by their cells": {"pipes": f"id,Side one,Side two,Run (m),bore\n{ROWS}"},
    "sizes under another name": {"pipes": f"id,from,to,length,Rohrtyp\n{SIZED}"},
    "sizes under Type": {"pipes": f"id,from,to,length,Type de tube\n{SIZED}"},
    "sizes under Pipe": {"pipes": f"Ref,from,to,length,Pipe\n{SIZED}"},
    "bores in a table without prices": {
        "pipes": f"id,from,to,length,Maat\n{SIZED}",
        "Rohrkatalog": "Rohrtyp,Di (mm)\n110 PE,90\n63 PE,51.4",
    },
    "the only flow": {"nodes": NODES.replace("demand (m3/h)", "Souscrit (m3/h)")},
    "a unit says what a word leaves out": {"nodes": NODES.replace("pressure (mbar)", "SOURCE mbar")},
    "a unit with an underscore": {"nodes": NODES.replace("demand (m3/h)", "portata_smc_h")},
    "a column of units further on": {
        "nodes": "id,pressure,Load,Street,LOADUOM\nGov,40\nTee\nAsh,,30,A,m3/h\nBirch,,0.0125,B,m3/s"
    },
    "loads that name their nodes under another header": {
        "nodes": BARE_NODES,
        "Customer Loads": "Customer,Fed at,Load\nBakery,Ash,30\nSchool,Birch,45",
    },
    "loads by meter number": {
        "nodes": "id,pressure,MPRN\nGov,40\nTee\nAsh,,7712001\nBirch,,7712002",
        "meter_loads": "MPRN,Load\n7712002,45\n7712001,30",
    },
    "sources under any title": {
        "nodes": "id,demand\nGov\nTee\nAsh,30\nBirch,45",
        "POC": "Node,Pressure (mbar)\nGov,40",
    },
    "settings in French": {"Critères": "Paramètre,Valeur\nPression mini,15\nGaz,Gaz naturel\nÉtabli par,LP"},
    "contacts and a budget": {
        "Ansprechpartner": "Name,Durchwahl\nMW,4393",
        "Begroting": "Post,Bedrag\nA,900",
    },
    "a list that goes on beside itself": {
        "nodes": BARE_NODES,
        "Loads": "Node,Load,,Node,Load,Street\nAsh,10,,Birch,40\nAsh,20,,Birch,5",
    },
    "a route that is no drawing": {"pipes": PIPES.replace("\n", ",Route\n", 1) + ",Footway"},
    "a load that is a product": {
        "nodes": "id,pressure,Plots,m3/h per plot,Load (m3/h)\nGov,40\nTee\nAsh,,10,3,30\nBirch,,15,3,45"
    },
    "phases beside the loads": {
        "nodes": "id,pressure,demand,Phase no.\nGov,40,,1\nTee,,,1\nAsh,,30,1\nBirch,,45,2"
    },
    "a bore in mm ID": {"pipes": f"Seg #,From,To,Length (m),Diameter (mm ID)\n{ROWS}"},
    "diversified loads": {"nodes": NODES.replace("demand", "Diversified load")},
    "inches at the end of a header": {
        "pipes": "id,from,to,LENGTH_M,INSIDE_DIAM_IN\nP1,Gov,Tee,200,3.55\n"
        "P2,Tee,Ash,110,2.02\nP3,Tee,Birch,150,2.02",
        "settings": "units.diameter,mm",
    },
    "a bore that only its unit names": {"pipes": f"id,from,to,length,INSIDE_MM\n{ROWS}"},
    "a date on every row": {
        "valves": "id,pipe,status,laatst gedraaid\nV1,P1,open,02-10-2024\nV2,P2,open,03-10-2024"
    },
    "a source's pressure under any name": {"nodes": NODES.replace("pressure", "Inlet pressure")},
    "and among the loads": {"nodes": None, "Loading": "Node,Load,Inlet (mbar)\nGov,0,40\nAsh,30\nBirch,45"},
    "the model's tables": {
        "pipes": None,
        "Model pipes": f"id,Beg node,Nodo valle,Trench length (m),D. interior\n{ROWS}",
    },
    "the actual bore beside the nominal size": {
        "pipes": "id,from,to,length,Actual ID (mm),Nominal size\nP1,Gov,Tee,200,90,100\n"
        "P2,Tee,Ash,110,51.4,65\nP3,Tee,Birch,150,51.4,65"
    },
    "a title with a street's name": {"pipes": f"Bramley Rise - gas mains\n{PIPES}"},
    "a sign joined to a word": {"pipes": f"id,from,to,Long. (m),Øint (mm)\n{ROWS}"},
    "a plastic's size": {"pipes": f"id,from,to,length,PE Size (mm)\n{SIZED.replace(' PE', '')}"},
    "global ids": {"pipes": PIPES.replace("\n", ",GlobalID\n", 1) + ",de2185ad-b116-178a-34a8-d085fb503b6a"},
    "a test pressure and a depth": {
        "pipes": "id,from,to,length,bore,Prüfdruck (bar),Dekking (m)\nP1,Gov,Tee,200,90,6,1\n"
        "P2,Tee,Ash,110,51.4,6,0.8\nP3,Tee,Birch,150,51.4,3,1"
    },
}


@pytest.mark.parametrize("kind", SAME)
def test_the_clean_network_and_no_warning(tmp_path, kind):
    reading = read_tables(tmp_path, **SAME[kind])
    assert (essence(reading.problem), reading.warnings) == (CLEAN, ())


def test_a_column_known_by_its_cells_is_named_in_a_note(tmp_path):
    notes = read_tables(tmp_path, **SAME["the only flow"]).notes
    assert 'nodes.csv: took "Souscrit (m3/h)" to be demand, by what it holds' in notes


@pytest.mark.parametrize("header", ["Summer (m3/h)", "Meter capacity (m3/h)", "Additional (m3/h)"])
def test_the_only_flow_is_not_the_demand_if_its_name_says_otherwise(tmp_path, header):
    with pytest.raises(InputError, match="has no column demand"):
        read_tables(tmp_path, nodes=NODES.replace("demand (m3/h)", header))


@pytest.mark.parametrize("header", ["Length of trench", "Test pressure", "End date", "Outside", "LASTUSER"])
def test_one_unknown_word_leaves_a_header_unread(header):
    assert (PIPE_COLUMNS.heading(header), NODE_COLUMNS.heading(header)) == (None, None)


@pytest.mark.parametrize(
    ("title", "table"),
    [
        ("P_DistributionMain", "pipes"),
        ("Gasleitung", "pipes"),
        ("Pipe schedule", "pipes"),
        ("Pipe prices", "catalogue"),
        ("Postes de détente", "regulators"),
        ("Line markers", None),
    ],
)
def test_a_title_is_read_word_by_word(title, table):
    assert getattr(layout_titled(title), "name", None) == table


@pytest.mark.parametrize(
    ("name", "fluid"), [("Erdgas H", "natural-gas"), ("Gas naturale", "natural-gas"), ("Propano", "propane")]
)
def test_a_fluid_in_another_language(tmp_path, name, fluid):
    assert read_tables(tmp_path, settings=f"Gasart,{name}").problem.fluid.name == fluid


def test_a_gas_of_another_energy_is_not_taken_for_natural_gas(tmp_path):
    with pytest.raises(InputError, match="must be natural-gas"):
        read_tables(tmp_path, settings="Gasart,Erdgas L")


@pytest.mark.parametrize(
    "valves",
    [
        "Valve,Pipe,Status,Normal position\nV1,P2,In service,Open\nV2,P4,In service,Closed",
        "id,Pipe,NORMALPOSITION,PRESENTPOSITION\nV1,P2,Open,Open\nV2,P4,Open,Closed",
        "id,Pipe,Normal Pos\nV1,P2,NO\nV2,P4,NC",
        "Robinet,Repère,Position\nV1,P2,O\nV2,P4,F",
        "Afsluiter,Leiding,Stand\nA1,P2,O\nA2,P4,D",
        "Schieber,Leitung,Stellung\nS1,P2,AUF\nS2,P4,ZU",
    ],
)
def test_a_valves_position_shuts_its_pipe(tmp_path, valves):
    problem = read_tables(tmp_path, {"strict": True}, pipes=LOOP, valves=valves).problem
    assert [pipe.id for pipe in problem.pipes if pipe.closed] == ["P4"]


def test_check_among_the_types_of_valve_is_a_check_valve(tmp_path):
    valves = "id,pipe,status,VALVE_TYPE\nV1,P2,open,Ball\nV2,P4,open,Check"
    problem = read_tables(tmp_path, {"strict": True}, pipes=LOOP, valves=valves).problem
    assert [pipe.id for pipe in problem.pipes if pipe.check_valve] == ["P4"]


@pytest.mark.parametrize(("column", "is_feasible"), [("Inlet (mbar)", True), ("Min inlet (mbar)", False)])
def test_a_regulators_least_inlet_pressure_is_a_limit(tmp_path, column, is_feasible):
    regulators = f"id,from,to,outlet_pressure,{column}\nR,Inlet,Gov,40,1900"
    problem = read_tables(tmp_path, {"strict": True}, **TWO_TIERS | {"regulators": regulators}).problem
    assert check(problem).feasible is is_feasible


def test_a_source_below_its_regulators_least_inlet_pressure_is_a_warning(tmp_path):
    nodes = NODES.replace("Gov,40,", "Gov,,\nMain,450,")
    regulators = "id,from,to,outlet_pressure,Min inlet\nR,Main,Gov,40,500"
    (warning,) = read_tables(tmp_path, nodes=nodes, regulators=regulators).warnings
    assert 'needs 500 at its inlet, but the source "Main" is held at 450' in warning


@pytest.mark.parametrize(
    "criteria",
    [
        "Min pressure LP,15\nMin pressure MP,1900",
        "Pression minimale BP,15\nPression minimale MPB,1900",
        "Minimum pressure,15\nMP minimum pressure (bar),1.9",
        "Mindestdruck (ND),15\nMindestdruck (MD),1900\nMindestdruck (HD),4000",
    ],
)
def test_each_tier_has_its_own_minimum(tmp_path, criteria):
    problem = read_problem(write_tables(tmp_path, **TWO_TIERS, Criteria=criteria), strict=True).problem
    own = {node.id: node.min_pressure for node in problem.nodes if node.min_pressure}
    assert (problem.limits.min_pressure, own) == (15, {"Inlet": 1900})


@pytest.mark.parametrize(("least", "own", "count"), [(100, 100, 0), (160, None, 1)])
def test_a_medium_tier_at_a_low_pressure_keeps_its_minimum_or_is_doubted(tmp_path, least, own, count):
    tables = TWO_TIERS | {"nodes": TWO_TIERS["nodes"].replace("2000", "150")}
    reading = read_problem(write_tables(tmp_path, **tables, Criteria=f"Pmin LP,15\nPmin MP,{least}"))
    assert (reading.problem.nodes[1].min_pressure, len(reading.warnings)) == (own, count)


def test_a_minimum_for_a_high_tier_alone_is_none_for_the_low_one(tmp_path):
    with pytest.raises(InputError, match="min_pressure: is missing"):
        read_problem(write_tables(tmp_path, **TWO_TIERS, Criteria="Min pressure MP,350"))


def test_minima_on_every_load_serve_for_the_limit(tmp_path):
    nodes = "id,pressure,demand,Min pressure\nGov,40\nTee\nAsh,,30,21\nBirch,,45,{}"
    assert read_problem(write_tables(tmp_path, nodes=nodes.format(19))).problem.limits.min_pressure == 19
    with pytest.raises(InputError, match="min_pressure: is missing"):
        read_problem(write_tables(tmp_path, nodes=nodes.format("")))


def test_a_minimum_beside_a_source_is_never_dropped_in_silence(tmp_path):
    write_tables(tmp_path, Supply="Node,Supply pressure,Minimum pressure\nGov,40,21")
    alone = read_problem(tmp_path)
    assert (alone.problem.limits.min_pressure, len(alone.warnings)) == (21, 1)
    assert "ignored the minimum pressure" in read_problem(tmp_path, min_pressure=15).warnings[0]
    assert read_problem(tmp_path, min_pressure=21).warnings == ()


def test_a_header_that_is_merged_over_two_rows(tmp_path):
    regulators = "Governor,Inlet node,Outlet node,Outlet pressure (mbar),\n,,,Max,As set\nR,Inlet,Gov,50,40"
    book = workbook_of(**TWO_TIERS | {"regulators": regulators})
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:E1"):
        book["regulators"].merge_cells(cells)
    book.save(tmp_path / "p.xlsx")
    assert read_problem(tmp_path / "p.xlsx", min_pressure=15).problem.regulators[0].outlet_pressure == 40


def test_each_below_a_header_makes_its_load_that_of_one_house(tmp_path):
    loads = "Node,No. off,Diversified load (m3/h)\n,,each\nAsh,10,3\nBirch,15,3"
    assert essence(read_tables(tmp_path, nodes=BARE_NODES, loads=loads).problem) == CLEAN


def test_a_factor_is_not_advised_as_a_demand_to_add(tmp_path):
    (warning,) = read_tables(tmp_path, nodes=NODES.replace("\n", ",Peak factor\n", 1) + ",1.4").warnings
    assert "multiply them" in warning


def test_an_ordinal_sign_does_not_change_the_code_page(tmp_path):
    nodes = NODES.replace("m3/h)", "m³/h),Calle") + ",Plaza España nº 5"
    (write_tables(tmp_path) / "nodes.csv").write_bytes(nodes.encode("cp1252"))
    assert essence(read_problem(tmp_path, min_pressure=15).problem) == CLEAN


def test_a_refusal_does_not_advise_kw_for_a_header_in_an_unknown_unit(tmp_path):
    with pytest.raises(InputError, match=r"=demand \(UNIT\)"):
        read_tables(tmp_path, nodes=NODES.replace("demand (m3/h)", "Potencia (CV)"))


def test_the_only_table_of_pipes_is_refused_for_the_column_that_it_lacks(tmp_path):
    with pytest.raises(InputError, match=r"Tratte.csv row 1: has no column length"):
        read_tables(tmp_path, pipes=None, Tratte=PIPES.replace("length (m)", "su asfalto"))


def test_a_negative_demand_is_a_supply_unless_its_row_says_otherwise(tmp_path):
    nodes = "id,pressure,demand,Customer\nGov,40\nTee,,-5\nAsh,,30\nBirch,,-9,Biomethane customer"
    assert read_tables(tmp_path, nodes=nodes).warnings == ()


def test_a_regulator_with_two_sides_is_never_taken_for_a_source(tmp_path):
    tables = TWO_TIERS | {"regulators": None}
    known = "Riduttore,Nodo ingresso,Nodo uscita,Pressione uscita\nR,Inlet,Gov,40"
    assert read_tables(tmp_path, **tables, Riduttori=known).problem.regulators[0].end == "Gov"
    with pytest.raises(InputError, match="which looks like regulators"):
        read_tables(tmp_path, **tables, Riduttori="Riduttore,BP,MP,Pressione uscita\nR,Gov,Inlet,40")


def test_a_pressure_under_an_unknown_name_makes_no_source_beside_another(tmp_path):
    nodes = "id,demand,Logger (mbar)\nGov\nTee,,38\nAsh,30\nBirch,45"
    reading = read_tables(tmp_path, nodes=nodes, Supply="node,pressure\nGov,40")
    assert (essence(reading.problem), len(reading.warnings)) == (CLEAN, 1)


def test_the_lowest_pressure_of_an_earlier_run_is_no_limit(tmp_path):
    with pytest.raises(InputError, match="min_pressure: is missing"):
        read_problem(write_tables(tmp_path, Summary="Min pressure,17.3\nAt,Birch"))


def test_regulators_under_an_offices_own_headers(tmp_path):
    regulators = "DG,from,to,p_aval_mbar,Rated throughput (m3/h)\nG1,Inlet,Gov,40,60\nG2,Inlet,Gov,39,50"
    problem = read_tables(tmp_path, {"strict": True}, **TWO_TIERS | {"regulators": regulators}).problem
    assert [(one.id, one.outlet_pressure, one.capacity) for one in problem.regulators] == [
        ("G1", 40, 60),
        ("G2", 39, 50),
    ]


def test_a_capacity_within_a_regulators_name_is_a_warning(tmp_path):
    regulators = 'Détendeur,from,to,outlet_pressure\n"Francel, Qmax 60 m3/h",Inlet,Gov,40'
    (warning,) = read_tables(tmp_path, **TWO_TIERS | {"regulators": regulators}).warnings
    assert "Qmax 60" in warning
