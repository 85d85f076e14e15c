"""A damaged file gives a problem or an `InputError`. COMOGA_FUZZ=100 makes each run 100 times as long."""

import json
import os
import re
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from comoga.errors import InputError
from comoga.formats.design import read_design
from comoga.formats.reading import read_problem
from comoga.formats.tables.numbers import number_of
from comoga.formats.writing import write_problem
from tests.formats.samples import CATALOGUE, INP_SI, SMALL, quiet_load, rich_document

WORDS = [*",;\t\n\"'[]{}():=-.", "", "0", "-1", "1e999", "1e-320", "1e200", "nan", "9" * 400, "\0", "é", "²"]
WORDS += [
    "null",
    "true",
    "[]",
    "{}",
    "[1]",
    "1,500",
    "kW",
    "ft",
    "5 kW",
    "id",
    "diameter",
    "type",
    "geometry",
]
WORDS += [
    "POINT (1 2)",
    "LINESTRING (0 0, 1 1)",
    '\'"\\ud800"',
    "\\ud800",
    "(continued)",
    "EPSG:4326",
    "value",
]
VALUES = st.recursive(
    st.sampled_from([None, True, 0, -1, 1.5, 1e300, 10**400, float("nan"), "\ud800", *WORDS]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=2),
    max_leaves=4,
)
OPTIONS = st.sampled_from([{"min_pressure": 0}, {"min_pressure": 0, "catalogue": "steel"}])


def fuzzing(examples):
    return settings(
        max_examples=examples * int(os.environ.get("COMOGA_FUZZ", 1)),
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def damaged_text(random, content):
    pieces = re.findall(rb"[\w.]+|\s+|.", content, re.DOTALL)
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(pieces))
        new = random.choice(WORDS).encode() if random.random() < 0.7 else random.choice(pieces)
        pieces[at] = random.choice([new, new, pieces[at] + new, pieces[at] + random.randbytes(1)])
    return b"".join(pieces)


def damaged_json(random, value, new):
    """With one part, at any depth and inside any JSON in a string, replaced or removed."""
    if isinstance(value, str) and value.startswith("{"):
        with suppress(ValueError):
            return json.dumps(damaged_json(random, json.loads(value), new))
    if not isinstance(value, dict | list) or not value or random.random() < 0.07:
        return new
    value = value.copy()
    keys = list(value) if isinstance(value, dict) else list(range(len(value)))
    (key,) = random.choices(keys, [len(str(value[key])) ** 0.5 + 1 for key in keys])
    if random.random() < 0.07:
        del value[key]
    else:
        value[key] = damaged_json(random, value[key], new)
    return value


def survives(read, *arguments, **options):
    try:
        found = read(*arguments, **options)
    except InputError as error:
        str(error).encode()
        assert error.faults  # noqa: PT017
    else:
        repr(found).encode()


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for name in ("p.json", "tables", "p.xlsx", "p.geojson", "p.gpkg", "p.pp.json"):
        write_problem(quiet_load(rich_document()), folder / name)
    drawn = json.loads((folder / "p.geojson").read_bytes())
    for feature in drawn["features"]:
        for key in ("from", "to", "length") if feature["geometry"] else ():
            feature["properties"].pop(key, None)
    (folder / "drawn.geojson").write_text(json.dumps(drawn))
    (folder / "p.inp").write_text(INP_SI)
    return folder


RANDOM = st.randoms(use_true_random=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["p.json", "p.inp", "p.pp.json", "drawn.geojson"])
@fuzzing(100)
@given(random=RANDOM, options=OPTIONS)
def test_damaged_text(originals, tmp_path, name, random, options):
    (tmp_path / name).write_bytes(damaged_text(random, (originals / name).read_bytes()))
    survives(read_problem, tmp_path / name, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["p.json", "p.pp.json", "p.geojson", "drawn.geojson"])
@fuzzing(100)
@given(random=RANDOM, new=VALUES, options=OPTIONS)
def test_damaged_structure(originals, tmp_path, name, random, new, options):
    document = damaged_json(random, json.loads((originals / name).read_bytes()), new)
    (tmp_path / name).write_text(json.dumps(document))
    survives(read_problem, tmp_path / name, **options)


@pytest.mark.slow
@fuzzing(250)
@given(random=RANDOM, options=OPTIONS)
def test_damaged_tables(originals, tmp_path, random, options):
    tables = sorted((originals / "tables").iterdir())
    victim = random.choice(tables)
    for table in tables:
        content = table.read_bytes()
        (tmp_path / table.name).write_bytes(damaged_text(random, content) if table == victim else content)
    survives(read_problem, tmp_path, **options)


@pytest.mark.slow
@fuzzing(40)
@given(random=RANDOM)
def test_damaged_workbook(originals, tmp_path, random):
    with zipfile.ZipFile(originals / "p.xlsx") as original, zipfile.ZipFile(tmp_path / "p.xlsx", "w") as copy:
        victim = random.choice([name for name in original.namelist() if "theme" not in name])
        for name in original.namelist():
            copy.writestr(
                name, damaged_text(random, original.read(name)) if name == victim else original.read(name)
            )
    survives(read_problem, tmp_path / "p.xlsx")


@pytest.mark.slow
@fuzzing(10)
@given(random=RANDOM)
def test_damaged_geopackage(originals, tmp_path, random):
    content = bytearray((originals / "p.gpkg").read_bytes())
    for at in random.sample([at for at, byte in enumerate(content) if byte], 3):
        content[at] = random.randrange(256)
    (tmp_path / "p.gpkg").write_bytes(content)
    survives(read_problem, tmp_path / "p.gpkg")


@pytest.mark.parametrize(
    ("name", "content"),
    [("c.csv", CATALOGUE), ("c.json", json.dumps({**SMALL, "units": {"diameter": "in"}}))],
    ids=["csv", "json"],
)
@fuzzing(50)
@given(random=RANDOM)
def test_damaged_catalogue(originals, tmp_path, name, content, random):
    (tmp_path / name).write_bytes(damaged_text(random, content.encode()))
    survives(read_problem, originals / "p.inp", min_pressure=0, catalogue=tmp_path / name)


@pytest.mark.parametrize(
    ("name", "content"),
    [("d.csv", b"pipe,size\n12,\nP2,PE90\n"), ("d.json", b'{"sizes": {"12": 1}}')],
    ids=["csv", "json"],
)
@fuzzing(50)
@given(random=RANDOM)
def test_damaged_design(tmp_path, name, content, random):
    (tmp_path / name).write_bytes(damaged_text(random, content))
    survives(read_design, tmp_path / name, quiet_load(SMALL))


@fuzzing(200)
@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from([".", ". ", ".,", ".'", ",", ", ", ",."]))
def test_a_number_reads_the_same_in_every_style(number, style):
    mark, thousands = style[0], style[1:]
    text = f"{number:,}".replace(",", "_").replace(".", mark).replace("_", thousands)
    assert number_of(text, mark) == (float(number), "")
