"""A count of customers never passes in silence, and a register's bookkeeping gives no warning."""

import pytest

from comoga.errors import InputError
from comoga.formats.reading import read_problem
from tests.formats.planners import CLEAN, NODES, PIPES, essence, read_tables, write_tables


def with_column(table, *cells):
    return "\n".join(f"{row},{cell}" for row, cell in zip(table.split("\n"), cells, strict=True))


def test_a_load_per_house_is_multiplied_and_then_added_to_the_other_loads(tmp_path):
    nodes = "id,pressure,No. of Houses,I&C Load (m3/h),Load per house (m3/h)"
    nodes += "\nGov,40\nTee\nAsh,,,30\nBirch,,5,30,3"
    columns = {"I&C Load (m3/h)": "demand", "Load per house (m3/h)": "demand"}
    reading = read_tables(tmp_path, {"columns": columns}, nodes=nodes)
    assert (essence(reading.problem), reading.warnings) == (CLEAN, ())


def test_a_second_load_that_is_per_house_needs_a_count(tmp_path):
    nodes = with_column(NODES, "Load per house", "", "", 3, 3)
    columns = {"demand": "demand", "Load per house": "demand"}
    (warning,) = read_tables(tmp_path, {"columns": columns}, nodes=nodes).warnings
    assert '"Load per house" seems to hold the demand of one customer' in warning


@pytest.mark.parametrize("header", ["Peak kW/dwelling", "Peak kW per dwelling", "Load per dwelling (kW)"])
def test_a_load_per_dwelling_keeps_its_unit(tmp_path, header):
    problem = read_tables(
        tmp_path, nodes=f"id,pressure,Dwellings,{header}\nGov,40\nAsh,,4,12\nBirch,,7,12"
    ).problem
    assert (problem.units.flow, sum(node.demand or 0 for node in problem.nodes)) == ("kW", 132)


@pytest.mark.parametrize("header", ["Plots", "Units", "No. off", "Anzahl", "Houses served", "No of flats"])
@pytest.mark.parametrize("counts", [("", 8, 3), (6, 2, 3), ("", 5, 5)])
def test_a_count_that_the_demands_do_not_follow_is_a_warning(tmp_path, header, counts):
    (warning,) = read_tables(tmp_path, nodes=with_column(NODES, header, "", *counts)).warnings
    assert f'"{header}", which looks like a number of customers' in warning


@pytest.mark.parametrize(
    "cells", [("Plots", 10, 14), ("Units", 1, 1), ("Plot", 17, 4), ("House number", 8, 3)]
)
def test_counts_that_the_demands_follow_and_numbers_of_plots_are_no_doubt(tmp_path, cells):
    assert read_tables(tmp_path, nodes=with_column(NODES, cells[0], "", "", *cells[1:])).warnings == ()


@pytest.mark.parametrize(
    "cells",
    [
        ("Contractor", "Kerr", "Kerr", "JMD"),
        ("YR_LAID", 1988, 1991, 2004),
        ("INSTALLDATE", "1999-01-01", "1999-01-01", "2004-01-01"),
        ("SYMBOLROTATION", 12.5, 80.1, 270),
        ("Restbuchwert", 310.5, 1200, 88),
        ("Revêtement", "enrobé", "enrobé", "pavé"),
        ("Código postal", 9340, 9340, 9341),
        ("Impresa", "Edil", "Edil", "Rossi"),
        ("Dekking (m)", 0.8, 0.9, 1.1),
    ],
)
def test_the_bookkeeping_of_a_register_is_no_doubt(tmp_path, cells):
    reading = read_tables(tmp_path, pipes=with_column(PIPES, *cells))
    assert (essence(reading.problem), reading.warnings) == (CLEAN, ())


@pytest.mark.parametrize("title", ["Schutzrohre", "gas_pipe_casings"])
def test_sleeves_are_not_pipes(tmp_path, title):
    reading = read_tables(tmp_path, **{title: "from,to,length,DN\nGov,Tee,12,200"})
    assert (essence(reading.problem), reading.warnings) == (CLEAN, ())


def test_footage_is_a_length_in_feet(tmp_path):
    pipes = PIPES.replace("length (m)", "Footage")
    problem = read_tables(tmp_path, pipes=pipes, settings="units.length,m").problem
    assert problem.pipes[0].length == pytest.approx(200 * 0.3048)


def test_a_missing_minimum_names_the_settings_that_were_passed_over(tmp_path):
    write_tables(tmp_path, criteria="Parameter,Value\nPressure at the tail end,21")
    with pytest.raises(InputError, match=r'(?s)min_pressure: is missing.*"Pressure at the tail end"'):
        read_problem(tmp_path, columns={"criteria": "settings"})
