"""A network that arrives as several files: in a folder with workbooks, or zipped."""

import shutil
import zipfile

import pytest

import comoga
from comoga.errors import InputError
from comoga.formats.limits import MAX_UNPACKED_BYTES
from comoga.formats.reading import read_problem
from tests.formats.gis.maps import (
    ASH,
    AT_ASH_AND_BIRCH,
    BIRCH,
    GOV,
    P1,
    P2,
    point,
    pressures,
    read,
    write_layers,
)
from tests.formats.planners import CLEAN, NODES, PIPES, essence, workbook_of, write_tables


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("folder", ["", "export/", "..\\..\\", "/tmp/"])
def test_zipped_tables_are_read_whatever_folder_they_name(tmp_path, folder):
    files = {f"{folder}nodes.csv": NODES, f"{folder}pipes.csv": PIPES, "__MACOSX/._nodes.csv": "\0"}
    reading = read(zipped(tmp_path / "town.zip", files), strict=True)
    assert essence(reading.problem) == CLEAN
    assert reading.problem.reading.files[0].name == "town.zip"
    assert [path.name for path in tmp_path.iterdir()] == ["town.zip"]


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_zipped_layers(tmp_path, suffix):
    (tmp_path / "in").mkdir()
    write_layers(tmp_path / "in", suffix, mains=[P1, P2], nodes=[GOV, ASH, BIRCH])
    reading = read(shutil.make_archive(tmp_path / "town", "zip", tmp_path, "in"), strict=True)
    assert pressures(reading, "Ash", "Birch") == pytest.approx(AT_ASH_AND_BIRCH, abs=0.01)


def test_a_zip_with_two_files_of_one_name_or_with_damage_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'two files named "pipes.csv"'):
        read(zipped(tmp_path / "town.zip", {"nodes.csv": NODES, "pipes.csv": PIPES, "old/pipes.csv": PIPES}))
    (tmp_path / "cut.zip").write_bytes((tmp_path / "town.zip").read_bytes()[:-30])
    with pytest.raises(InputError, match=r"cut.zip: is damaged"):
        read(tmp_path / "cut.zip")


@pytest.mark.slow
def test_the_workbooks_in_a_zip_count_towards_its_limit(tmp_path):
    half = zipped(tmp_path / "half.xlsx", {"sheet.xml": bytes(MAX_UNPACKED_BYTES // 2)}).read_bytes()
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(zipped(tmp_path / "town.zip", {"a.xlsx": half, "b.xlsx": half}))


def test_loads_in_a_workbook_beside_the_layers_join_by_meter_number(tmp_path):
    meters = [point(None, 200, 0, CUPS="ES01"), point(None, 200, 260, CUPS="ES02")]
    write_layers(tmp_path, ".geojson", mains=[P1, P2], sources=[GOV], acometidas=meters)
    workbook_of(Hoja1="CUPS,CAUDAL_M3H\nES02,45\nES01,30").save(tmp_path / "consumos.xlsx")
    assert pressures(read(tmp_path, strict=True), "ES01", "ES02") == pytest.approx(AT_ASH_AND_BIRCH, abs=0.01)


def test_a_copy_and_a_result_in_the_folder_change_nothing(tmp_path):
    problem = read(write_tables(tmp_path)).problem
    comoga.save(problem, tmp_path / "copy.xlsx")
    comoga.save(comoga.check(problem), tmp_path / "result.xlsx")
    assert essence(read(tmp_path, strict=True).problem) == CLEAN


def test_a_sheet_that_a_file_already_holds_is_a_warning(tmp_path):
    workbook_of(nodes=NODES.replace("45", "90")).save(tmp_path / "winter.xlsx")
    reading = read(write_tables(tmp_path))
    assert essence(reading.problem) == CLEAN
    assert "winter.xlsx sheet nodes, which looks like nodes" in reading.warnings[0]


def test_an_old_workbook_in_the_folder_is_a_warning_unless_it_was_saved_as_a_table(tmp_path):
    for name in ("new loads.xls", "pipes.xls"):
        (tmp_path / name).write_bytes(b"\xd0\xcf\x11\xe0")
    (warning,) = read_problem(write_tables(tmp_path), min_pressure=15).warnings
    assert warning.startswith("new loads.xls was not read")


@pytest.mark.parametrize(
    ("name", "file", "count"), [("IC", "meters", 1), ("old", "meters", 0), ("v1", "pipes", 0)]
)
def test_a_part_of_the_network_in_an_inner_folder_is_a_warning(tmp_path, name, file, count):
    (tmp_path / name).mkdir()
    (tmp_path / name / f"{file}.csv").write_text("node,load\nAsh,50")
    assert len(read(write_tables(tmp_path)).warnings) == count
