"""Free text that may bear on the network is a warning, wherever it stands, and other text is none."""

import gc

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from comoga.formats.reading import read_problem
from comoga.formats.tables.naming.words import Vocabulary
from tests.formats.planners import NODES, PIPES, read_tables, workbook_of

# P3 is 150 m of 51.4 mm, Birch draws 45 m3/h, and Gov is held at 40 mbar.
TELLING = {
    "pipes": [
        "Mill Lane valve closed",
        "squeezed off since March",
        'trial hole found 1" steel',
        "as-laid 210 m",
        "laid but never tied in",
        "size is a guess",
        "goes the long way round the quarry",
        "Querschnitt verengt",
        "tronçon hors gaz",
        "water in leiding",
    ],
    "nodes": [
        "needs 35 mbar",
        "CHP not included",
        "summer figure",
        "was 90",
        "delivery of 35 mbar",
        "Low pressure seen: 17 mbar",
        "doubling next yr",
        "falta calefacción",
        "valore medio annuo",
    ],
    "sources": [
        "droops to 31 at peak",
        "max 60 scmh",
        "field is 12 in w.c.",
        "reads absolute",
        "consigne abaissée",
        "propane tank",
    ],
    "Notes": [
        "Commercial loads not included",
        "P3 runs through a culvert that nobody has seen",
        "Gas must stay under 12 m/s",
        "Gov runs at 32 mbar in April",
        "Lengths are in yards",
        "SUMMER NIGHT CASE",
        "Industriekunde fehlt noch",
    ],
}
HARMLESS = {
    "pipes": [
        "checked",
        "Laid 2009",
        "outside 14-38 Church St",
        "150 m confirmed by wheel",
        "Road closed for resurfacing",
        "Job 5512873 closed",
        "air test 350 mbar passed",
        "tracer wire broken",
        "new main in verge",
        "Gehweg, Deckung 0,8 m",
        "geen lekken gevonden",
    ],
    "nodes": ["St Mary's Primary", "45 m3/h peak", "dog on site", "no complaints", "cambio de titular"],
    "sources": ["Set 40 mbar", "Slam shut 75, relief 65", "fed from 2 bar MP", "Zaun beschädigt"],
    "Notes": [
        "Proposed mains for the new estate",
        "Uncontrolled when printed",
        "Minimum pressure 15 mbar",
        "Costs exclude VAT",
        "Winter peak demands",
        "Lengths in metres, sizes in inches",
        "Nur für den internen Gebrauch",
    ],
}


def warnings_with(folder, table, text):
    rows = {"pipes": PIPES, "nodes": NODES, "sources": "node,pressure\nGov,40"}.get(table)
    content = rows.replace("\n", ",Comments\n", 1) + f',"{text}"' if rows else f'Notes\n"{text}"'
    return read_tables(folder, **{table: content.replace('1" ', '1"" ')}, settings="min_pressure,15").warnings


def each(remarks):
    return pytest.mark.parametrize(
        ("table", "text"), [(key, text) for key in remarks for text in remarks[key]]
    )


@each(TELLING)
def test_a_remark_that_may_matter_is_quoted_in_a_warning(tmp_path, table, text):
    (warning,) = warnings_with(tmp_path, table, text)
    assert text.split()[-1] in warning


@each(HARMLESS)
def test_a_remark_about_something_else_gives_no_warning(tmp_path, table, text):
    assert warnings_with(tmp_path, table, text) == ()


def test_a_remark_marks_its_pipe(tmp_path):
    pipes = PIPES.replace("\n", ",Notes\n", 1) + ",partly blocked"
    (doubt,) = read_tables(tmp_path, pipes=pipes).problem.reading.warnings
    assert doubt.pipes == ("P3",)


@pytest.mark.parametrize(
    ("name", "count"), [("Lower Farm estate", 0), ("Dead Man's Lane", 0), ("Bakery (needs 35 mbar)", 1)]
)
def test_a_name_is_doubted_only_for_a_value_in_it(tmp_path, name, count):
    nodes = NODES.replace("\n", ",Description\n", 1) + f",{name}"
    assert len(read_tables(tmp_path, nodes=nodes).warnings) == count


@pytest.mark.parametrize(
    ("row", "count"),
    [
        ("Gas may not pass 12 m/s", 1),
        ("Note,loads exclude the hospital", 1),
        ("Customer load margin,30", 1),
        ("fluid,natural gas,to be converted to hydrogen", 1),
        ("Gas supplier,Northern", 0),
        ("Redatto da,LR", 0),
    ],
)
def test_text_among_the_settings(tmp_path, row, count):
    assert len(read_tables(tmp_path, settings=f"min_pressure,15\n{row}").warnings) == count


def test_a_sheet_of_one_line_is_judged_too(tmp_path):
    (warning,) = read_tables(tmp_path, Memo="Hospital load excluded").warnings
    assert "Hospital" in warning


@pytest.mark.parametrize(("work", "count"), [("Squeezed off", 1), ("Closed", 0), ("Leak clamped", 0)])
def test_a_log_of_jobs_is_doubted_for_trouble_at_a_pipe(tmp_path, work, count):
    log = "Job,Asset,Work\n" + "J1,P1,Surveyed\n" * 300 + f"J2,P3,{work}"
    assert len(read_tables(tmp_path, Jobs=log).warnings) == count


@pytest.mark.parametrize(("text", "count"), [("Does not include the dryer", 1), ("Checked by phone", 0)])
def test_a_comment_on_a_cell_is_judged_like_a_remark(tmp_path, text, count):
    book = workbook_of(nodes=NODES, pipes=PIPES)
    book["nodes"]["C5"].comment = Comment(text, "")
    book.save(tmp_path / "p.xlsx")
    assert len(read_problem(tmp_path / "p.xlsx", min_pressure=15).warnings) == count


@pytest.mark.parametrize(
    ("key", "is_doubted"), [("Photo on file", False), ("Awaiting photo", True), ("B", True)]
)
def test_a_colour_is_no_doubt_if_its_key_is_harmless(tmp_path, key, is_doubted):
    book = workbook_of(nodes=NODES, pipes=PIPES, Key=key)
    for cell in (*book["pipes"][4], book["Key"]["A1"]):
        cell.fill = PatternFill("solid", fgColor="CCFFCC")
    book.save(tmp_path / "p.xlsx")
    warnings = read_problem(tmp_path / "p.xlsx", min_pressure=15).warnings
    assert any("in colour" in warning for warning in warnings) is is_doubted


def test_every_vocabulary_is_a_sound_pattern():
    vocabularies = [one for one in gc.get_objects() if type(one) is Vocabulary]
    assert len(vocabularies) > 50
    assert not any(one.is_in("qqq zzz") or one.is_whole("qqq") for one in vocabularies)
