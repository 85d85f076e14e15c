"""Whatever in a table could change the verdict is used, or is a warning that says what to type."""

import re
from datetime import date

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from comoga.errors import InputError
from comoga.formats.options import parse_columns
from comoga.formats.reading import read_problem
from comoga.formats.writing import write_problem
from tests.formats.planners import CLEAN, NODES, PIPES, essence, read_tables, workbook_of, write_tables
from tests.formats.samples import quiet_load

TWO_LOADS = NODES.replace("(m3/h)", "(m3/h),Commercial (m3/h)") + ",12"


def pipes_with(column, last):
    return PIPES.replace("(mm)", f"(mm),{column}") + f",{last}"


def pipes_with_each(column, *cells):
    return "\n".join(f"{row},{cell}" for row, cell in zip(PIPES.split("\n"), (column, *cells), strict=True))


def warnings_of(reading):
    return [doubt.text for doubt in reading.problem.reading.warnings]


DOUBTS = {
    'ignored the column "Commercial (m3/h)"': {"nodes": TWO_LOADS},
    'ignored the column "Load 2035"': {"nodes": NODES.replace("(m3/h)", "(m3/h),Load 2035") + ",60"},
    'ignored the column "Industry (kW)"': {
        "nodes": "id,pressure,Load (m3/h),Industry (kW)\nGov,40\nTee\nAsh,,30,3000\nBirch,,45,4500"
    },
    "numbers but no header": {"nodes": NODES.replace("(m3/h)", "(m3/h),,Street") + ",60"},
    'ignored the column "Load along pipe"': {"pipes": pipes_with("Load along pipe", 12)},
    'holds "capped in 2019"': {"pipes": pipes_with("Remarks", "capped in 2019")},
    'holds "AB", which comoga took to mean in service': {"pipes": pipes_with("Status", "AB")},
    '"P3" are only proposed': {"pipes": pipes_with("Status", "Proposed")},
    "since check_valve must be yes or no": {"pipes": pipes_with("Check valve", "maybe")},
    "have a device's setting": {"pipes": pipes_with("Outlet pressure", 30)},
    'ignored the column "Year decommissioned"': {"pipes": pipes_with("Year decommissioned", 2019)},
    'says "V1 P1 NO"': {"isolations": "tag,on_main,normal_pos\nV1,P1,NO\nV2,P3,NC"},
    'says "P1 O"': {"Winter": "Main,Setting\nP1,O\nP3,C"},
    'says "P1 Y"': {"Study": "Main,Include\nP1,Y\nP3,N"},
    "may switch rows off": {"pipes": pipes_with("Include?", "N")},
    'ignored the column "Inserted"': {"pipes": pipes_with("Inserted", "32mm PE")},
    "their id or type suggests": {"pipes": pipes_with("Type", "Sleeve")},
    '"P3 (abandoned)" were read as pipes in service': {"pipes": PIPES.replace("P3", "P3 (abandoned)")},
    'ignored the column "2035"': {"nodes": NODES.replace("(m3/h)", "(m3/h),2035") + ",60"},
    "is that of one": {"nodes": "id,pressure,houses,demand\nGov,40\nTee\nAsh,,30,1\nBirch,,45,1"},
    "state no demand": {"loads": "node,load\nAsh,30\nBirch,45\nBirch,"},
    'says "P3 is closed in winter"': {"Notes": "Notes\nP3 is closed in winter"},
    'says "Peak factor 1.3"': {"Inputs": "Peak factor,1.3\nRevision,B"},
    "looks like a setting": {"nodes": "Minimum pressure,30\n" + NODES},
    "the diameters 32, 125 mm are standard outside": {
        "pipes": "from,to,length,size\nGov,Tee,9,125\nTee,Ash,9,125\nTee,Birch,9,32"
    },
    "speaks of something closed": {"pipes": PIPES + "\n* P3 was abandoned last year"},
    "names a unit": {"pipes": "All lengths in feet\n" + PIPES.replace(" (m)", "")},
    'ignored the pressure of "Tee"': {
        "nodes": "id,type,pressure,demand\nGov,Governor,40\nTee,Junction,38.2\nAsh,Load,,30\nBirch,Load,,45"
    },
    'left out the demands of "Birch"': {"nodes": NODES.replace("(m3/h)", "(m3/h),In service") + ",no"},
    "a node cannot stop the flow": {
        "nodes": NODES.replace("(m3/h)", "(m3/h),Status").replace("Tee,,", "Tee,,,shut")
    },
    "minimum pressure of 0": {
        "nodes": "id,pressure,demand,min_pressure\nGov,40,,0\nTee,,,0\nAsh,,30,0\nBirch,,45,21"
    },
    '"Birh" is not a node. Did you mean "Birch"?': {"loads": "node,load\nBirh,45"},
    '"North" is not a node': {"sources": "node,pressure\nNorth,40"},
    'ignored 1 cell of the column "Höhe"': {
        "nodes": "id,pressure,demand,Höhe\nGov,40,,1\nTee,,,1\nAsh,,30,1\nBirch,,45,?"
    },
    "the two were added": {"loads": "node,load\nBirch,5"},
    "Customers.csv, which looks like loads": {"Customers": "Address,Load (kW)\n1 Mill Lane,30"},
    "Phase 2.csv, which looks like pipes": {"Phase 2": PIPES},
    "Pipes (2).csv, which looks like pipes": {"Pipes (2)": PIPES},
    "Extra.csv, which looks like loads": {"Extra": "Node,Load (kW)\nAsh,30"},
    'left out "V1", which may stop': {"valves": "id,node,status\nV1,Tee,closed"},
    "lying side by side": {
        "pipes": "from,to,length,bore\nGov,Tee,9,90\nTee,Ash,9,90\nTee,Birch,9,90\nTee,Birch,9,90"
    },
    'the pipes name "Elm"': {"pipes": PIPES + "\nP4,Ash,Elm,10,90\nP5,Elm,Birch,10,90"},
    'took "n/a" in the column "demand (m3/h)" as an empty cell, for "Birch"': {
        "nodes": NODES.replace("45", "n/a")
    },
    'took "k.A."': {"nodes": "id,pressure,demand\nGov,40,-\nTee,-,-\nAsh,-,30\nBirch,-,k.A."},
    'as an empty cell, for "Winter"': {"load_cases": "name,factor\nSummer,0.3\nWinter,n/a"},
    'read "Total" as a load case': {"load_cases": "name,factor\nHomes,0.6\nShops,0.4\nTotal,1"},
    "looks like a number of pipes": {"pipes": pipes_with("No. of pipes", 2)},
    'holds "relined with 32 PE"': {"pipes": pipes_with("Remarks", "relined with 32 PE")},
    'as by "Water"': {"pipes": pipes_with("Medium", "Water")},
    "which looks like max_velocity": {"pipes": pipes_with("Max velocity", 5)},
    "is not for sale": {"catalogue": "id,bore,cost,Available\nS,50,10,no\nL,90,20,yes"},
    "may bear on the network": {"nodes": NODES + "\nNote: Birch needs 35 mbar at the meter"},
    '"Loads are summer averages"': {"nodes": "Loads are summer averages\n" + NODES},
    'says "Raise all loads by 20%"': {"Notes": "Notes\nRaise all loads by 20%"},
    'says "Lengths are in feet"': {"Notes": "Notes\nLengths are in feet", "pipes": PIPES.replace(" (m)", "")},
    'Survey.csv row 2 is not read, but says "Ash 20"': {"Survey": "Node,Level (m)\nAsh,20\nGov,95"},
    "add it to the lengths": {"pipes": pipes_with("Fittings allowance (m)", 12)},
    '"Bakery (mbar)=min_pressure"': {"nodes": NODES.replace("(m3/h)", "(m3/h),Bakery (mbar)") + ",35"},
    '"Terrain", which holds numbers': {"nodes": NODES.replace("(m3/h)", "(m3/h),Terrain") + ",82.5"},
    '"January", which holds numbers': {"sources": "node,pressure,January\nGov,40,34"},
    'holds "needs 35 mbar"': {"nodes": NODES.replace("(m3/h)", "(m3/h),Notes") + ",needs 35 mbar"},
    '"Valve position" holds "0"': {"valves": "pipe,Valve position\nP2,0\nP3,0"},
    'left out the load in row 2, as "Elm" is not': {"loads": "node,load\nElm,5"},
    '"Flag", which may switch': {"pipes": pipes_with_each("Flag", 1, 1, 0)},
    '"Llave", which may tell open': {"pipes": pipes_with_each("Llave", "A", "A", "C")},
    '"Gas", which may tell open': {"pipes": pipes_with_each("Gas", "on", "on", "off")},
    '"NORMALPOS", which may tell open': {"valves": "id,pipe,NORMALPOS\nV1,P2,1\nV2,P3,0"},
    '"Position", which may tell open': {
        "nodes": NODES.replace("(m3/h)", "(m3/h),Type,Position").replace("Tee,,", "Tee,,,valve,NC")
    },
    'holds "afsluiter dicht"': {"pipes": pipes_with("Opmerking", "afsluiter dicht")},
    'holds "turned down to 35 in Nov"': {"sources": "node,pressure,Remarks\nGov,40,turned down to 35 in Nov"},
    "when a row went out of service": {"pipes": pipes_with("End date", "2019-01-01")},
    "which looks like heights": {"pipes": pipes_with("Height diff (m)", -40)},
    'rates "P3" below the pressure': {"pipes": pipes_with_each("MOP (mbar)", 75, 75, 25)},
    'rates "P1" below the pressure': {
        "nodes": NODES.replace("mbar", "psig").replace("40", "20"),
        "pipes": pipes_with_each("MAOPRECORD", 10, 60, 60),
    },
    '"Nb en marche", which looks like a number': {
        "nodes": "id,pressure,demand,Nb en marche\nGov,40\nTee,,9,1\nAsh,,30,1\nBirch,,45,2"
    },
    '"Off", which looks like a number': {
        "nodes": "id,pressure,demand,Off\nGov,40\nTee,,9,1\nAsh,,30,1\nBirch,,45,2"
    },
    '"Range (mbar)", which looks like pressure': {"sources": "node,pressure,Range (mbar)\nGov,40,30-45"},
    "how far a valve is open": {"Valve book": "valve,on_main,turns_open_now\nV1,P1,19\nV2,P3,0"},
    '"E", which holds numbers': {"pipes": pipes_with_each("E", 0.85, 0.85, 0.85)},
    "dom_Diameter.csv, which looks like catalogue": {"dom_Diameter": "CODE,DESCRIPTION\n4,2in IPS"},
    'holds "RT9.PT101.PSIA"': {"sources": "node,pressure,SCADA tag\nGov,40,RT9.PT101.PSIA"},
    'holds "TC87/MAOP30mbar"': {"pipes": pipes_with("Drawing", "TC87/MAOP30mbar")},
    'holds "MAIN_CHECKVLV"': {"pipes": pipes_with("Symbol", "MAIN_CHECKVLV")},
    'holds "LV-2 (Mcfh)"': {"nodes": NODES.replace("(m3/h)", "(m3/h),Tariff") + ",LV-2 (Mcfh)"},
    'holds "PE (32 inserted)"': {"pipes": pipes_with("Material", "PE (32 inserted)")},
    'holds "Town Water Co"': {"pipes": pipes_with_each("Owner", "Town Gas", "Town Gas", "Town Water Co")},
    "a date that is still to come": {
        "pipes": pipes_with_each("INSTALLDT", "1998-06-15", "2004-06-15", "2099-05-01")
    },
    "repeats length in most rows": {
        "pipes": pipes_with_each("Invoiced", 200, 110, 150) + "\nP4,Ash,Birch,50,90,95"
    },
    '"Birch" seem to be customers': {
        "nodes": "id,pressure,demand,Ledger\nGov,40\nTee\nAsh,,30\nBirch,,-5,Withdrawal"
    },
    "its loads may not be the peak": {
        "nodes": "id,pressure\nGov,40\nTee\nAsh\nBirch",
        "Summer": "node,load\nAsh,3\nBirch,4",
    },
    "seems to be diversified already": {
        "nodes": "id,pressure,customers,Diversified load\nGov,40\nTee\nAsh,,9,30\nBirch,,5,45",
        "diversity": "customers,factor\n1,1\n10,0.6",
    },
    'says "P3 40 SDR11"': {"As-laid changes": "Item,Laid\nP2,63 SDR11\nP3,40 SDR11"},
    '"Relining", which sets some rows apart': {"pipes": pipes_with("Relining", "PE 40x3.7 (2019)")},
    'holds "MU-WATER-MAIN"': {
        "pipes": pipes_with_each("Layer", "MU-GAS-MAIN", "MU-GAS-MAIN", "MU-WATER-MAIN")
    },
    'holds "Uisce"': {"pipes": pipes_with_each("Owner", "Town Gas", "Town Gas", "Uisce")},
    '"lc_code", which sets some rows apart': {"pipes": pipes_with_each("lc_code", 3, 3, 7)},
    'says "7 Abandoned"': {
        "pipes": pipes_with_each("Asset class", 3, 3, 7),
        "lu_class": "code,meaning\n3,Live\n7,Abandoned\n9,Removed",
    },
    "which dates a few rows": {"pipes": pipes_with("RetDate", "2021-11-30")},
    "every bore is under": {"pipes": PIPES.replace("90", "4").replace("51.4", "2")},
    'says "C P3 63 PE 50 PE"': {"Document control": "Issue,Item,Was,Now\nC,P3,63 PE,50 PE"},
    '"Tee" have a type that may stop or lower': {
        "nodes": NODES.replace("(m3/h)", "(m3/h),Type").replace("Tee,,", "Tee,,,Vault with reg inside")
    },
    '"date_decom", which sets some rows apart': {"pipes": pipes_with("date_decom", "2022-06-30")},
    'rates "P2" below the pressure': {"pipes": pipes_with_each("MAOP (bar)", 2, 0.03, 2)},
    "gives colours a meaning": {"pipes": PIPES + "\nGrey rows = no longer there"},
    'says "Red = abandoned"': {"Key": "Key\nRed = abandoned"},
    'holds "Stopple"': {"nodes": NODES.replace("(m3/h)", "(m3/h),Fitting") + ",Stopple"},
    '"Tee" have a type that may stop': {
        "nodes": NODES.replace("(m3/h)", "(m3/h),Type").replace("Tee,,", "Tee,,,Line stop")
    },
    'ignored "Growth", which is not a setting': {"Design basis": "Minimum pressure,21\nGrowth,10%"},
    'sets some rows apart, as by "W"': {"pipes": pipes_with_each("Stan", "C", "C", "W")},
    'sets some rows apart, as by "x"': {"pipes": pipes_with("Odcięty", "x")},
    'sets some rows apart, as by "2"': {"valves": "id,pipe,Poloha\nV1,P1,1\nV2,P2,1\nV3,P3,2"},
    '"Opór", which holds numbers': {"pipes": pipes_with("Opór", 3.5)},
    'says "Piekarnia 250"': {"Odbiorcy": "Kto,Moc\nPiekarnia,250"},
    '"Ash" have customers, so diversity reduces the sum': {
        "nodes": "id,pressure,customers,Domestic kW,Industry kW\nGov,40\nTee\nAsh,,9,90,300\nBirch,,5,50",
        "diversity": "customers,factor\n1,1\n10,0.6",
    },
    '"63" are outside': {
        "pipes": pipes_with("Material", "PE").replace("bore", "dia").replace("51.4,PE", "63,PE")
    },
}


@pytest.mark.parametrize("expected", DOUBTS)
def test_one_warning_names_the_doubt(tmp_path, expected):
    (warning,) = warnings_of(read_tables(tmp_path, **DOUBTS[expected]))
    assert expected in warning


@pytest.mark.parametrize("expected", DOUBTS)
def test_the_ignore_option_that_a_warning_gives_settles_it(tmp_path, expected):
    (warning,) = warnings_of(read_tables(tmp_path, **DOUBTS[expected]))
    names = tuple(re.findall(r'--ignore "(.*?)"', warning))
    assert warnings_of(read_tables(tmp_path, {"ignore": names}, **DOUBTS[expected])) == (
        [] if names else [warning]
    )


HARMLESS = {
    "year laid": {"pipes": pipes_with_each("Laid", 1994, "1970s", "2004-05-01")},
    "road crossings": {"pipes": pipes_with_each("Road crossing", "Y", "N", "N")},
    "owners and streets": {"pipes": pipes_with_each("Owner,Street", "A,Mill", "A,Mill", "B,Oak")},
    "one code for all": {"pipes": pipes_with_each("Netz", "G", "G", "G")},
    "a sheet of paperwork": {"Admin": "Job number,4471\nRevision,3\nDrawn by,JB"},
    "no end yet": {"pipes": pipes_with_each("End date", *["9999-12-31"] * 3)},
    "ratings that suffice": {"pipes": pipes_with_each("MOP", 2, 75, 40)},
    "heights that the nodes have": {
        "pipes": pipes_with("Height diff (m)", 2),
        "nodes": "id,pressure,demand,Höhe [m ü. NN]\nGov,40,,5\nTee,,,5\nAsh,,30,5\nBirch,,45,7",
    },
    "colours of cells": {"pipes": "Yellow cells = inputs for Green Lane\n" + PIPES},
    "headings among nodes": {"nodes": NODES.replace("Ash", "Phase 1\nAsh").replace("Birch", "Shops:\nBirch")},
    "named valves": {"valves": "Valve,Pipe,Status,Position\nV1,P2,open,footway\nV2,P3,open,verge"},
    "unit joined to its name": {"nodes": NODES.replace("demand (m3/h)", "LOADM3H")},
    "numbered plots": {
        "nodes": "id,pressure\nGov,40\nTee\nAsh\nBirch",
        "loads": "Plot,Node,Load\n1,Ash,15\n2,Ash,15\n3,Birch,15\n4,Birch,15\n5,Birch,15",
    },
}


@pytest.mark.parametrize("kind", HARMLESS)
def test_what_only_resembles_a_doubt_gets_no_warning(tmp_path, kind):
    assert essence(read_tables(tmp_path, {"strict": True}, **HARMLESS[kind]).problem) == CLEAN


def test_a_dutch_table_of_valves_shuts_its_pipe(tmp_path):
    pipes, valves = PIPES + "\nP4,Ash,Birch,50,90", "Afsluiter,Leiding,Stand\nA1,P2,open\nA2,P4,dicht"
    problem = read_tables(tmp_path, {"strict": True}, pipes=pipes, afsluiters=valves).problem
    assert [pipe.id for pipe in problem.pipes if pipe.closed] == ["P4"]


def test_the_column_options_that_a_warning_gives_add_the_load(tmp_path):
    (warning,) = warnings_of(read_tables(tmp_path, nodes=TWO_LOADS))
    columns = parse_columns(re.findall(r'--column "(.*?)"', warning))
    reading = read_tables(tmp_path, {"columns": columns, "strict": True}, nodes=TWO_LOADS)
    assert reading.problem.nodes[3].demand == 57


def test_the_demand_of_one_customer_is_never_silently_that_of_all(tmp_path):
    nodes = NODES.replace("demand", "Load each")
    (warning,) = warnings_of(read_tables(tmp_path, {"columns": {"Load each": "demand"}}, nodes=nodes))
    assert "the demand of one customer" in warning
    with pytest.raises(InputError, match=r"row 3.*their number is missing"):
        read_tables(tmp_path, nodes="id,pressure,Load each,Qty\nGov,40\nAsh,,3\nBirch,,3,15")


def test_of_the_demands_under_one_name_the_refusal_offers_the_largest(tmp_path):
    nodes = "id,pressure,Load (m3/h),\n,,Summer,Winter\nGov,40\nAsh,,3,30\nBirch,,4,45"
    with pytest.raises(InputError, match=r'--column "Winter Load \(m3/h\)=demand"'):
        read_tables(tmp_path, nodes=nodes.replace("(m3/h),", "(m3/h),,Street"))


def test_a_refusal_names_the_ignored_table_that_may_be_its_cause(tmp_path):
    with pytest.raises(InputError, match=r"(?s)Rest.csv, which looks like pipes.*no path"):
        read_tables(tmp_path, pipes=PIPES.rpartition("\n")[0], Rest=PIPES)


def test_columns_and_tables_under_the_users_names(tmp_path):
    tables = {
        "pipes": None,
        "Rury": PIPES.replace("from,to,length (m)", "Od,Do,Długość").replace(",200,", ",0.2 km,"),
    }
    with pytest.raises(InputError, match='--column "Długość=length"'):
        read_tables(tmp_path, {"columns": {"Rury": "pipes"}}, **tables)
    columns = {"Rury": "pipes", "od": "from", "DO": "to", "Długość": "length (m)"}
    reading = read_tables(tmp_path, {"columns": columns}, **tables)
    assert essence(reading.problem) == CLEAN
    assert "Rury.csv, Długość: length (m)" in reading.taken


def test_a_column_option_that_fits_nothing(tmp_path):
    assert "Is it misspelt?" in warnings_of(read_tables(tmp_path, {"columns": {"Lod": "demand"}}))[0]
    with pytest.raises(InputError, match='Did you mean "demand"'):
        read_tables(tmp_path, {"columns": {"Load": "demnd"}})


def test_a_load_that_an_abandoned_pipe_cuts_off_is_refused_with_the_cause(tmp_path):
    with pytest.raises(InputError, match=r'(?s)left out "P3", as out of service.*no path'):
        read_tables(tmp_path, pipes=pipes_with("Status", "Abandoned"))


@pytest.mark.parametrize("target", ["p.json", "p.xlsx", "tables"])
def test_warnings_survive_conversion_and_strict_refuses_them(tmp_path, target):
    (tmp_path / "in").mkdir()
    problem = quiet_load(write_tables(tmp_path / "in", nodes=TWO_LOADS), min_pressure=15)
    write_problem(problem, tmp_path / target)
    again = quiet_load(tmp_path / target)
    assert again.reading.warnings == problem.reading.warnings != ()
    assert set(problem.reading.notes) <= set(again.reading.notes)
    with pytest.raises(InputError, match=r"refused by --strict: .*Commercial"):
        quiet_load(tmp_path / target, strict=True)


def test_text_in_a_workbook_that_may_be_thousands_is_a_warning(tmp_path):
    book = openpyxl.Workbook()
    for row in (("id", "pressure", "demand"), ("A", 40), ("B", None, "1.250")):
        book.active.append(row)
    sheet = book.create_sheet("pipes")
    for row in (("from", "to", "length", "bore"), ("A", "B", 100, 90)):
        sheet.append(row)
    book.save(tmp_path / "p.xlsx")
    (warning,) = warnings_of(read_problem(tmp_path / "p.xlsx", min_pressure=15))
    assert 'the text "1.250" as a decimal point' in warning


def hide_row(sheet):
    sheet.row_dimensions[4].hidden = True


def hide_column(sheet):
    sheet.column_dimensions["E"].hidden = True


def hide_sheet(sheet):
    sheet.sheet_state = "hidden"


def comment(sheet):
    sheet["B4"].comment = Comment("Capped in March", "")


def calculate_on_request(sheet):
    sheet["G1"], sheet["G2"] = "Cost", "=D2*40"
    sheet.parent.calculation.calcMode = "manual"


def lay_in_2099(sheet):
    sheet["F1"], sheet["F2"], sheet["F4"] = "Date laid", date(1999, 1, 1), date(2099, 1, 1)


def strike(sheet):
    sheet["A4"].font = Font(strike=True)


def grey(sheet, rows=(4,)):
    for cell in (cell for row in rows for cell in sheet[row]):
        cell.fill = PatternFill("solid", fgColor="BBBBBB")


def red(sheet):
    for cell in sheet[3]:
        cell.font = Font(color="FF0000")


@pytest.mark.parametrize(
    ("rows", "ignore"), [((1,), ()), ((2, 4), ()), ((2, 3, 4, 5), ()), ((3,), ("colours",))]
)
def test_colours_of_headers_stripes_sources_and_whole_tables_are_no_doubt(tmp_path, rows, ignore):
    book = workbook_of(nodes=NODES, pipes=PIPES + "\nP4,Ash,Birch,50,90")
    grey(book["pipes"], rows)
    grey(book["nodes"], (2,))
    book.save(tmp_path / "p.xlsx")
    assert read_problem(tmp_path / "p.xlsx", min_pressure=15, ignore=ignore).warnings == ()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (hide_row, 'rows of "P3" are hidden'),
        (hide_column, '"bore (mm)" is hidden'),
        (hide_sheet, "sheet pipes is hidden"),
        (comment, 'row 4, column B: ignored the comment "Capped in March"'),
        (grey, '"P3" differ from the others in colour'),
        (red, '"P2" differ from the others in colour'),
        (calculate_on_request, "set to manual calculation"),
        (lay_in_2099, "a date that is still to come"),
        (strike, '"P3" are struck through'),
    ],
)
def test_what_a_workbook_hides_is_read_with_a_warning(tmp_path, change, expected):
    book = workbook_of(nodes=NODES, pipes=PIPES)
    change(book["pipes"])
    book.save(tmp_path / "p.xlsx")
    reading = read_problem(tmp_path / "p.xlsx", min_pressure=15)
    assert essence(reading.problem) == CLEAN
    (warning,) = warnings_of(reading)
    assert expected in warning
