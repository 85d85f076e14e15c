"""The commands for a planner's questions."""

import html
import json
import re
import signal
from pathlib import Path

import pytest

import comoga
from comoga.studies import outages
from tests.browser import browser, page  # noqa: F401
from tests.formats.test_walk_throughs import ROOT, follow, run  # noqa: F401
from tests.problems import document, source
from tests.studies.networks import LAID, ring

# ruff: noqa: F811


def written(name, stated):
    Path(name).write_text(json.dumps(stated), encoding="utf-8")


def answer(printed):
    return json.loads(printed.splitlines()[0])


@pytest.mark.slow
def test_the_walk_through_of_a_connection(run):
    follow("tutorials/connection.md", run)
    assert json.loads(Path("works.json").read_text(encoding="utf-8"))["cost"] == pytest.approx(62_813, abs=1)


def test_the_manuals_questions_about_old_town_are_answered(run):
    commands = re.findall(
        r"^comoga .*old-town.*$", (ROOT / "docs/how-to/questions.md").read_text("utf-8"), re.MULTILINE
    )
    assert [run(command)[0] for command in commands] == [0, 0, 0]


def test_capacity_gives_the_librarys_answer_and_exits_with_1_if_the_network_fails(run):
    written("p.json", ring())
    status, printed = run("comoga capacity p.json --nodes D,A --injection --json")
    expected = comoga.capacity(comoga.load("p.json"), nodes=["D", "A"], injection=True)
    assert (status, answer(printed)) == (0, expected.to_dict())
    status, printed = run("comoga capacity p.json --add-demand D=900")
    assert (status, "already fails: minimum pressure at D" in printed) == (1, True)


def test_outages_exits_with_0_whatever_it_finds(run):
    written("p.json", ring())
    status, printed = run("comoga outages p.json --demand-factor 9 --json")
    assert (status, answer(printed)["format"], answer(printed)["feasible"]) == (0, "comoga-outages/1", False)


def test_a_revision_lists_its_changes_and_never_replaces_a_start_table(run):
    written("p.json", ring())
    Path("laid.csv").write_text("pipe,size\nP1,D100\n", encoding="utf-8")
    command = "comoga size p.json --reinforce --add-demand D=170 --start laid.csv --change-cost 5"
    assert answer(run(f"{command} --json")[1])["changes"] == [{"id": "P1", "from": "D100", "to": "D200"}]
    assert run(f"{command} --out laid.csv")[0] == 2


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("capacity examples/village.json", "Give --design FILE"),
        ("capacity p.json --nodes Z", '"Z" is not a node'),
        ("outages p.json --out p.json", "would replace the problem"),
        ("outages p.json --design d.json --out d.json", "would replace the design"),
        ("outages p.json --out a.inp", "the extension must be"),
        ("size p.json --change-cost 3", "needs a design"),
    ],
)
def test_what_cannot_be_asked_is_refused(run, command, message):
    written("p.json", ring())
    written("d.json", {"sizes": {}})
    status, printed = run(f"comoga {command}")
    assert (status, message in printed) == (2, True)


def test_ctrl_c_gives_and_writes_the_part_that_was_answered(run, monkeypatch):
    nodes = {"S": source()} | {f"N{n}": 0.1 for n in range(600)}
    written("p.json", document(nodes, [("S", node, 50, LAID) for node in list(nodes)[1:]]))
    study = outages.outages

    def interrupted(*given, **more):
        return study(*given, **more | {"on_progress": lambda *_: signal.raise_signal(signal.SIGINT)})

    monkeypatch.setattr(outages, "outages", interrupted)
    status, printed = run("comoga outages p.json --out part.json")
    part = json.loads(Path("part.json").read_text(encoding="utf-8"))
    assert (status, part["complete"], 0 < len(part["outages"]) < 601) == (1, False, True)
    assert "only part of the answer" in printed


@pytest.mark.slow
@pytest.mark.parametrize(("question", "first"), [("capacity", "Dairy"), ("outages", "Works Road")])
def test_the_page_has_a_map_and_a_table_in_a_browser(run, page, question, first):
    run(f"comoga {question} examples/old-town.geojson --out answer.html")
    page.goto(Path("answer.html").resolve().as_uri())
    assert page.locator(".map svg").first.is_visible()
    assert first in page.locator("#answers tbody tr").first.inner_text()
    page.locator("#answers input[type=search]").fill("Hill")
    page.wait_for_function("() => !document.querySelector('#answers tbody').innerText.includes('Gas Street')")


def test_a_reports_command_has_every_option_that_bears_on_the_result(run):
    Path("private").mkdir()
    written("private/my town.json", ring())
    given = "--seed 3 --max-evaluations 500 --reinforce --add-demand D=200 --min-pressure 25 --ignore 'a $b'"
    first = answer(run(f"comoga size 'private/my town.json' {given} --json --out r.html --author Office")[1])
    shown = re.search('<pre id="command">(.*?)</pre>', Path("r.html").read_text("utf-8"))[1]
    command = html.unescape(re.sub("</?span>", "", shown))
    assert command == f'comoga size "my town.json" {given}'
    written("my town.json", ring())
    assert answer(run(f"{command} --json")[1])["pressures"] == first["pressures"]


def test_a_cost_that_is_more_than_the_connections_is_pointed_out(run):
    stated = ring()
    written("laid.json", stated)
    del stated["pipes"][4]["existing"]
    written("scheme.json", stated)
    said = [run(f"comoga size {name}.json --reinforce --add-demand D=1")[1] for name in ("laid", "scheme")]
    assert ['not yet laid, such as "P5"' in printed for printed in said] == [False, True]
