import csv
import io

import pytest

from comoga.formats.reading import load, read_problem
from tests.formats.samples import NODES, PIPES, SMALL, TABLES, folder_of, quiet_load, refused


def resaved(text, delimiter=",", cell=lambda value: value, **dialect):
    stream = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    csv.writer(stream, delimiter=delimiter, **dialect).writerows(
        [cell(value) for value in row] for row in rows
    )
    return stream.getvalue()


def decimal_comma(value):
    return value.replace(".", ",")


SAVED_AS = {
    "clean": lambda text: text,
    "semicolons": lambda text: resaved(text, ";"),
    "tabs": lambda text: resaved(text, "\t"),
    "decimal commas": lambda text: resaved(text, ";", decimal_comma),
    "quoted decimal commas": lambda text: resaved(text, ",", decimal_comma),
    "all quoted": lambda text: resaved(text, quoting=csv.QUOTE_ALL),
    "sep line": lambda text: "sep=;\n" + resaved(text, ";"),
    "title": lambda text: "Mill Lane, phase 2\n,,\nExported,2024-01-05\n" + text,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n,,\n\n"),
    "padding": lambda text: resaved(text, cell=lambda value: f" {value}\u00a0"),
    "empty columns": lambda text: "," + text.replace("\n", ",,\n,")[:-1],
    "code fence": lambda text: f"```csv\n{text}```\n",
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "upper-case header": lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    "id as 12.0": lambda text: text.replace("\n12,", "\n12.0,"),
    "thousands": lambda text: text.replace("1250", '"1,250"'),
    "German thousands": lambda text: resaved(text, ";", decimal_comma).replace("1250", "1.250"),
    "spaced thousands": lambda text: text.replace("1250", "1\u202f250"),
    "zeros lost in one table": lambda text: text.replace("007", "7") if "from" in text else text,
    "total row": lambda text: text + "Total,,,200.5\n" if "from" in text else text,
    "total load": lambda text: text + "TOTAL:,,1262.5\n" if "demand" in text else text,
    "columns reversed": lambda text: "\n".join(",".join(row.split(",")[::-1]) for row in text.splitlines()),
    "full-width digits": lambda text: text.replace("120.5", "\uff11\uff12\uff10\uff0e\uff15"),
    "unit in the cell": lambda text: text.replace(",80,", ",0.08 km,").replace(",37,", ",£37,"),
}


@pytest.mark.parametrize("change", SAVED_AS)
def test_files_as_people_save_them(tmp_path, change):
    folder = folder_of(tmp_path, **{name: SAVED_AS[change](text) for name, text in TABLES.items()})
    assert quiet_load(folder) == load(SMALL)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert quiet_load(folder_of(tmp_path, encoding)) == load(SMALL)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Größe £5 São João"),
        ("cp1250", "Łąka Příbram"),
        ("cp1251", "Улица Ленина"),
        ("cp932", "東京ガス"),
        ("cp936", "中山路"),
        ("cp949", "서울 가스"),
    ],
)
def test_code_pages_are_told_apart_with_a_note(tmp_path, page, name):
    tables = {key: text.replace("Straße", name) for key, text in TABLES.items()}
    reading = read_problem(folder_of(tmp_path, page, **tables))
    assert reading.problem.nodes[2].id == name
    assert (
        f"nodes.csv is not UTF-8. It was read as Windows-{page[2:]}, in which line 4 has" in reading.notes[0]
    )


def test_one_line_pasted_from_a_code_page_does_not_spoil_the_rest(tmp_path):
    with (folder_of(tmp_path) / "nodes.csv").open("ab") as stream:
        stream.write("Café,,\n".encode("cp1252"))
    assert [node.id for node in quiet_load(tmp_path).nodes[2:]] == ["Straße", "Café"]


def test_a_node_called_total_is_kept(tmp_path):
    tables = {key: text.replace("Straße", "Total") for key, text in TABLES.items()}
    assert quiet_load(folder_of(tmp_path, **tables)).nodes[2].demand == 1250


def test_synonyms_in_any_order_and_other_columns_with_a_note(tmp_path):
    pipes = "Owner,Len,End node,Start node,Existing size,Pipe ID,Optionl\n"
    pipes += "x,120.5,007,S,PE180,12,no\n,80,Straße,007,,P2"
    reading = read_problem(folder_of(tmp_path, pipes=pipes))
    assert reading.problem == load(SMALL)
    assert reading.notes[:2] == (
        'pipes.csv: ignored the columns "Owner"',
        'pipes.csv: ignored the column "Optionl", which looks like optional. '
        'If it should count, give --column "Optionl=optional". If not, give --ignore "Optionl"',
    )


@pytest.mark.parametrize("header", ["Length (ft)", "length [feet]", "LENGTH_FT", "Length in ft", "length/ft"])
def test_a_headers_unit_converts_to_the_unit_in_the_settings(tmp_path, header):
    settings = "units.length,m\nMinimum pressure (kPa),2.05\npressure unit,mbar"
    problem = quiet_load(folder_of(tmp_path, pipes=PIPES.replace("length", header), settings=settings))
    assert (problem.pipes[1].length, problem.limits.min_pressure) == (24.384, 20.5)


def test_without_settings_the_headers_give_the_units(tmp_path):
    nodes = "Node,Pressure,Load,Min pressure\n,bar,kW,mbar\nS,2,\n007,,12.5,500\nStraße,,1.5 MW\n"
    catalogue = "Size,ID (in),Price (GBP/km),Roughness (mm)\nPE180,5.8,86000,0.0254"
    problem = quiet_load(folder_of(tmp_path, nodes=nodes, catalogue=catalogue, settings=None), min_pressure=1)
    units, entry = problem.units, problem.catalogue[0]
    assert (units.pressure, units.flow, units.diameter, units.currency) == ("bar", "kW", "in", "GBP")
    assert (problem.nodes[1].min_pressure, problem.nodes[2].demand) == (0.5, 1500)
    assert (entry.diameter, entry.cost, entry.roughness) == (5.8, 86, 0.001)


def test_kilowatts_convert_through_the_calorific_value(tmp_path):
    settings = "min_pressure,20\nunits.flow,m3/h\ncalorific value,36\n"
    problem = quiet_load(folder_of(tmp_path, nodes=NODES.replace("demand", "demand (kW)"), settings=settings))
    assert problem.nodes[2].demand == 125


def test_settings_across_a_row(tmp_path):
    settings = "Min pressure,Fluid,Hydrogen fraction\n20,Natural gas,20%\n"
    fluid = quiet_load(folder_of(tmp_path, settings=settings)).fluid
    assert (fluid.name, fluid.hydrogen_fraction) == ("natural-gas", 0.2)


def test_load_cases_in_cells_and_in_rows(tmp_path):
    cases = "case,factor,demands,source_pressures\npeak,1.5,007 = 4; Straße = 5.5,\nlow,,,S: 60\n"
    rows = "case,node,demand\nlow,7,9\n"
    peak, low = quiet_load(folder_of(tmp_path, load_cases=cases, load_case_nodes=rows)).load_cases
    assert (peak.demand_factor, peak.demands) == (1.5, {"007": 4, "Straße": 5.5})
    assert (low.source_pressures, low.demands) == ({"S": 60}, {"007": 9})


@pytest.mark.parametrize("sizes", ["PE90; PE180", '"PE90, PE180"', "PE90|PE180", "PE90 PE180"])
def test_lists(tmp_path, sizes):
    pipes = f"id,from,to,length,sizes\n12,S,007,1,{sizes}\nP2,007,Straße,1,\n"
    assert quiet_load(folder_of(tmp_path, pipes=pipes)).pipes[0].sizes == ("PE90", "PE180")


def test_every_fault_gives_file_row_and_column(tmp_path):
    pipes = "Mill Lane\n\nid,from,to,length\n12,S,Strase,long\nP2,007,Straße,-3\n"
    assert sorted(refused(folder_of(tmp_path, pipes=pipes, settings="min_pressure,low")).splitlines()) == [
        'pipes.csv row 4, column C, pipe "12", to: "Strase" is not a node. Did you mean "Straße"?',
        'pipes.csv row 4, column D, pipe "12", length: must be a number, not "long"',
        'pipes.csv row 5, column D, pipe "P2", length: must be at least 0, not -3',
        'settings.csv row 1, column B, limits.min_pressure: must be a number, not "low"',
    ]


def test_an_ambiguous_number_is_refused_until_a_setting_decides(tmp_path):
    pipes = "id;from;to;length\n12;S;007;1.250\nP2;007;Straße;80\n"
    assert 'row 2, column D, pipe "12", length: "1.250" is ambiguous' in refused(
        folder_of(tmp_path, pipes=pipes)
    )
    for mark, length in (("comma", 1250), ("point", 1.25)):
        tables = {"nodes": NODES.replace("12.5", "12"), "settings": f"min_pressure,20\ndecimal,{mark}"}
        assert quiet_load(folder_of(tmp_path, pipes=pipes, **tables)).pipes[0].length == length


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"pipes": PIPES.replace("120.5", "120,5")}, "pipes.csv row 2, column F: has 6 cells"),
        ({"pipes": PIPES.replace("PE180", '"PE180')}, "pipes.csv row 2: opens a quote that is never closed"),
        (
            {"pipes": PIPES.replace("length", "length (furlongs)")},
            'column D, length: "furlongs" is not a unit',
        ),
        ({"pipes": PIPES.replace("existing", "Length (ft)")}, '"length" and "Length (ft)" are both length'),
        (
            {"pipes": PIPES.replace("length", "Strecke")},
            'has no column length. If one of "Strecke" holds it, give --column "Strecke=length"',
        ),
        ({"pipes": PIPES.partition("\n")[2]}, "pipes.csv: has no header row"),
        ({"nodes": NODES.replace("pressure", "pressure (atm)")}, '"atm" is not a unit'),
        (
            {"nodes": NODES.replace("demand", "Popyt"), "load_cases": "name\npeak"},
            "nodes.csv row 1: has no column demand",
        ),
        ({"nodes": NODES.replace("12.5", "tbc")}, 'demand: must be a number, not "tbc"'),
        (
            {"settings": "min_pressure,20\nmax_velocty,20"},
            'row 2, column B: "max_velocty" is not a setting. Did',
        ),
        ({"settings": "min_pressure,20,5"}, '"5" is not a unit'),
        ({"settings": "min_pressure,20\nPmin,21"}, "limits.min_pressure is set twice"),
        ({"settings": None}, "min_pressure: is missing. Give --min-pressure, in mbar"),
        ({"catalogue": None, "pipes": PIPES.replace("PE180", "")}, "or give --catalogue"),
        (
            {"load_cases": "name\npeak", "load_case_nodes": "case,node,demand\npeek,007,1"},
            'Did you mean "peak"',
        ),
        ({"compressors": "id,ratio\nC1,2"}, "compressors.csv row 1: has no column from"),
        ({"tanks": "id,level\nT1,2"}, "tanks.csv: comoga does not model a tank"),
        ({"nodes": "id," + "x," * 2000}, "past the limit of 1,024 columns"),
        ({"nodes": "id\n" + "\n" * 1_100_000 + "S"}, "past the limit of 1,048,576 rows"),
        ({"nodes": None, "pipes": None}, 'has no "nodes" and no "pipes"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(tmp_path, tables, message):
    assert message in refused(folder_of(tmp_path, **tables))


def test_a_governor_with_a_pressure_is_a_source(tmp_path):
    nodes = NODES.replace("demand", "demand,type").replace("75,", "75,,Governor")
    assert quiet_load(folder_of(tmp_path, nodes=nodes)) == load(SMALL)
