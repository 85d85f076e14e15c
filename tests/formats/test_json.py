import json
import os

import pytest

from comoga.errors import InputError
from comoga.formats import atomic, text
from comoga.formats.reading import load, read_problem
from tests.formats.samples import SMALL, refused, saved


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_problem(tmp_path, encoding):
    content = json.dumps(SMALL, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    (tmp_path / "p.json").write_bytes(content.encode(encoding))
    reading = read_problem(tmp_path / "p.json")
    assert reading.problem == load(SMALL)
    assert any("Windows-1252" in note for note in reading.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{\n "name": "a",\n}', "p.json line 3, column 1: is not valid JSON"),
        ('{"nodes": [{"id": "A",\n  "id": "B"}]}', 'p.json line 2, column 3: the key "id" is given twice'),
        ('{\n// note\n"name": "a"}', "JSON has no comments"),
        ("{'name': 1}", "straight double quotes"),
        ('{"nodes": [', "cut short"),
        ("[" * 100_000, "nested more than 32 deep"),
        ('{"name": ' + "9" * 5000 + "}", "thousands of digits"),
        (" \n", "p.json: is empty"),
        ("[]", "p.json: a problem is an object"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_json_is_placed_and_explained(tmp_path, content, message):
    assert message in refused(saved(tmp_path / "p.json", content))


def test_nan_is_listed_by_id_with_the_other_faults(tmp_path):
    content = json.dumps(SMALL).replace("120.5", "NaN").replace("80", "-80")
    assert refused(saved(tmp_path / "p.json", content)).splitlines() == [
        'p.json, pipe "12", length: must be a finite number, not nan',
        'p.json, pipe "P2", length: must be at least 0, not -80',
    ]


def test_brackets_in_text_are_not_nesting(tmp_path):
    name = '[{"\\' * 100
    assert load(saved(tmp_path / "p.json", {**SMALL, "name": name})).name == name


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "p.json").open("wb") as stream:
        stream.truncate(text.MAX_FILE_BYTES + 1)
    assert refused(tmp_path / "p.json") == "p.json: is larger than the limit of 256 MiB"


def test_what_is_not_a_problem_file_says_what_to_give(tmp_path):
    assert "there is no such file" in refused(tmp_path / "absent.json")
    assert "Give the folder" in refused(saved(tmp_path / "pipes.csv", "id"))
    assert 'does not read ".ods"' in refused(saved(tmp_path / "p.ods", "x"))


def test_load_leaves_the_callers_document_alone():
    document = json.loads(json.dumps(SMALL))
    with pytest.warns(UserWarning, match="catalogue"):
        problem = load(document, min_pressure=30, catalogue="steel")
    assert problem.limits.min_pressure == 30
    assert document == SMALL


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = saved(tmp_path / "result.json", "old")

    def write_half():
        with atomic.replacing(target) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        write_half()
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "old"


@pytest.mark.skipif(os.name != "posix", reason="links and modes are POSIX's")
def test_writing_follows_a_link_and_keeps_the_mode(tmp_path):
    target = saved(tmp_path / "real.json", "old")
    target.chmod(0o640)
    (tmp_path / "link.json").symlink_to(target)
    atomic.write_text(tmp_path / "link.json", "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
