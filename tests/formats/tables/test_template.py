from pathlib import Path

import pytest

import comoga
from comoga.cli.commands.template import template
from comoga.formats.reading import read_problem


def test_the_template_can_be_sized_as_it_is(tmp_path):
    template(tmp_path / "new.xlsx")
    reading = read_problem(tmp_path / "new.xlsx", strict=True)
    assert reading.notes == ("ignored new.xlsx sheet read me",)
    assert comoga.size(reading.problem, method="heuristic").feasible


@pytest.mark.parametrize(
    ("name", "message"), [("mine.xlsx", "already exists"), ("new.csv", "must end in .xlsx")]
)
def test_it_replaces_nothing(tmp_path, name, message):
    Path(tmp_path, "mine.xlsx").write_text("mine")
    with pytest.raises(comoga.InputError, match=message):
        template(tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
