"""The manual hangs together, and the README's commands work."""

import re
from pathlib import Path

import pytest

from tests.formats.test_walk_throughs import run  # noqa: F401

ROOT = Path(__file__).parents[1]
INDEX = ROOT / "docs" / "README.md"
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]


def links_of(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        yield (page.parent / target).resolve() if target else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    assert {target for target, _ in links_of(INDEX)} | {INDEX} >= set(INDEX.parent.rglob("*.md"))


@pytest.mark.slow
def test_the_readmes_local_commands_succeed(run):  # noqa: F811
    commands = re.findall(r"^comoga (?!up|finds).*", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert commands
    for command in commands:
        status, printed = run(command)
        assert status == 0, f"{command}\n{printed}"
