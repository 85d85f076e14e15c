"""Workbooks with what spreadsheets put in them."""

import csv
import datetime
import io
import zipfile

import openpyxl
import pytest

from comoga.errors import InputError
from comoga.formats.reading import load, read_problem
from comoga.network.problem import MAX_NODES
from tests.formats.planners import workbook_of
from tests.formats.samples import SMALL, TABLES, quiet_load, refused


def typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None


@pytest.fixture
def book():
    """As if TABLES were pasted in: every number is a number, and so 007 is 7, shown with its zeros."""
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    for name, text in TABLES.items():
        sheet = book.create_sheet(f"{name.title()} ")
        sheet.append([f"Mill Lane {name}"])
        sheet.merge_cells("A1:C2")
        sheet.append([])
        for row in csv.reader(io.StringIO(text)):
            sheet.append([typed(cell) for cell in row])
    book["Nodes "]["A5"].number_format = "000"
    return book


def saved(book, folder):
    book.save(folder / "p.xlsx")
    return folder / "p.xlsx"


def repacked(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_a_workbook_reads_as_its_tables_do(book, tmp_path):
    reading = read_problem(saved(book, tmp_path))
    assert reading.problem == load(SMALL)
    assert "ignored p.xlsx sheet Read me" in reading.notes


def test_a_formula_gives_its_stored_value(book, tmp_path):
    book["Nodes "]["C5"] = "=25/2"
    path = repacked(saved(book, tmp_path), lambda _, xml: xml.replace(b"</f><v />", b"</f><v>12.5</v>"))
    assert quiet_load(path) == load(SMALL)


@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_not_a_demand_of_nothing(book, tmp_path, stored):
    book["Nodes "]["C5"] = "=25/2"
    message = refused(
        repacked(saved(book, tmp_path), lambda _, xml: xml.replace(b"</f><v />", b"</f>" + stored))
    )
    assert message.startswith(
        'p.xlsx sheet Nodes  row 5, column C, node "007", demand: is a formula that was'
    )


@pytest.mark.parametrize(
    ("value", "message"),
    [("#REF!", "holds the spreadsheet error #REF!"), (datetime.date(2024, 5, 12), "is a date")],
)
def test_errors_and_dates_are_named(book, tmp_path, value, message):
    book["Nodes "]["C5"] = value
    assert f"demand: {message}" in refused(saved(book, tmp_path))


def test_cells_merged_down_are_not_taken_for_blank(book, tmp_path):
    book["Nodes "].merge_cells("C5:C6")
    assert 'node "Straße", demand: is merged with the cell above' in refused(saved(book, tmp_path))


def test_a_wrong_statement_of_a_sheets_size_hides_no_rows(book, tmp_path):
    path = repacked(saved(book, tmp_path), lambda _, xml: xml.replace(b'ref="A1:C6"', b'ref="A1:A1"'))
    assert quiet_load(path) == load(SMALL)


def test_a_sheet_of_equipment_is_refused(book, tmp_path):
    sheet = book.create_sheet("Pumps")
    sheet.append(["id"])
    assert quiet_load(saved(book, tmp_path)) == load(SMALL)
    sheet.append(["B1"])
    assert "p.xlsx sheet Pumps row 1: has no column from" in refused(saved(book, tmp_path))


@pytest.mark.slow
def test_the_unpacked_size_is_limited(book, tmp_path):
    path = saved(book, tmp_path)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("big", "w") as part,
    ):
        for _ in range(257):
            part.write(bytes(2**20))
    assert refused(path) == "p.xlsx: unpacks to more than the limit of 256 MiB or 1,000 parts"


@pytest.mark.slow
def test_too_many_rows_are_refused(book, tmp_path):
    rows = b"<row><c><v>1</v></c></row>" * (MAX_NODES + 100) + b"</sheetData>"
    path = repacked(saved(book, tmp_path), lambda _, xml: xml.replace(b"</sheetData>", rows))
    assert refused(path) == f"p.xlsx sheet Nodes : is past the limit of {MAX_NODES:,} rows"


def test_entities_are_refused(book, tmp_path):
    declaration = b'<!DOCTYPE a [<!ENTITY b "c">]>'
    path = repacked(saved(book, tmp_path), lambda name, xml: declaration + xml if "sheet2" in name else xml)
    assert "declares XML entities" in refused(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"id,from,to", "is not an .xlsx workbook"), (b"\xd0\xcf\x11\xe0", "has a password")],
)
def test_other_files_under_the_name(tmp_path, content, message):
    (tmp_path / "p.xlsx").write_bytes(content)
    assert message in refused(tmp_path / "p.xlsx")


@pytest.mark.parametrize("number_format", ['0.00 "km"', r"General\ \k\m"])
def test_a_unit_in_a_cells_format_counts(book, tmp_path, number_format):
    book["Pipes "]["D5"] = 0.08
    book["Pipes "]["D5"].number_format = number_format
    assert quiet_load(saved(book, tmp_path)) == load(SMALL)


def test_a_hidden_setting_is_a_warning(book, tmp_path):
    book["Settings "].row_dimensions[4].hidden = True
    assert "row 4 is hidden" in read_problem(saved(book, tmp_path)).warnings[0]


def test_a_cell_that_cannot_be_read_does_not_name_its_row(tmp_path):
    book = workbook_of(nodes="id,pressure,demand\nA,40\nB,,5\n,,6", pipes="from,to,length,bore\nA,B,9,90")
    book["nodes"].merge_cells("A3:A4")
    book.save(tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="row 4, column A, node number 3, id: is merged"):
        read_problem(tmp_path / "p.xlsx", min_pressure=15)


def test_ids_that_only_their_format_tells_apart_are_a_warning(tmp_path):
    book = workbook_of(nodes="id,pressure,demand\nA,40\n1.1,,5\n1.2,,5", pipes="from,to,length,bore")
    for start, end, pattern in (("A", 1.1, "0.0"), (1.1, 1.2, "0.0"), (1.2, 1.1, "0.00")):
        book["pipes"].append([start, end, 10 + len(pattern), 90])
        book["pipes"].cell(book["pipes"].max_row, 2).number_format = pattern
    book.save(tmp_path / "p.xlsx")
    (warning,) = read_problem(tmp_path / "p.xlsx", min_pressure=15).warnings
    assert "row 4, column B: 1.10 and 1.1 are stored as one number" in warning
