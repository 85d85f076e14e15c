"""The report as a reader uses it: a file opened in Chromium."""

import datetime
import json
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

import comoga
from benchmarks.problems.networks import grid
from comoga.report.design import Design
from comoga.report.output import write_output
from comoga.report.title_block import TitleBlock
from tests.processes import COMOGA
from tests.report.designs import EXAMPLES, MARKUP, checked, sized, with_markup

pytestmark = pytest.mark.slow

MAP, DETAILS = "#map .map-view", "#map .map-details"


@pytest.fixture
def show(page, tmp_path):
    def opened(problem, result):
        write_output(problem, result, tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return Design(problem, result)

    return opened


def view_box(page, selector=MAP):
    return [
        float(n) for n in page.locator(f"{selector} .map-sheet svg").first.get_attribute("viewBox").split()
    ]


def point_at(page, at):
    box, (x, y, width, _) = page.locator(MAP).bounding_box(), view_box(page)
    scale = box["width"] / width
    page.mouse.move(box["x"] + (at.real - x) * scale, box["y"] + (at.imag - y) * scale)


def shown_column(page, section, number):
    return page.locator(f"{section} tbody tr:not(.off) td:nth-child({number})").all_text_contents()


def test_it_is_one_file_with_the_verdict_first(page, show):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    show(*sized("estate-25"))
    assert asked == [page.url]
    expect(page.locator("main > :first-child")).to_contain_text("✓ Feasible")
    assert page.locator("h2").all_text_contents() == [
        *("What was assumed", "Sign-off", "Map", "Quantities by size", "Sources and devices"),
        *("Pressure from the source to the critical node", "Beside the heuristic's design"),
        *("Cost over the search", "Assumptions", "Pipe schedule", "Node pressures"),
    ]


def test_it_reads_without_scripts(browser, tmp_path):
    write_output(*sized("estate-25"), tmp_path / "report.html")
    with browser.new_context(java_script_enabled=False) as context:
        plain = context.new_page()
        plain.goto((tmp_path / "report.html").as_uri())
        assert plain.locator(f"{MAP} .pipes").is_visible()
        assert plain.locator("#pipes tbody tr:visible").count() == 25
        assert not plain.locator(".scripted:visible").count()


def test_the_command_in_it_repeats_the_run(page, show):
    problem = comoga.load(EXAMPLES / "village.json")
    result = comoga.size(problem, "penalty", seed=7, max_evaluations=3000, parameters={"mutation_rate": 0.04})
    show(problem, result)
    words = [
        str(EXAMPLES / "village.json") if w == "PROBLEM" else w for w in page.inner_text("#command").split()
    ]
    again = json.loads(
        subprocess.run([*COMOGA, *words[1:], "--json"], capture_output=True, check=False).stdout
    )
    assert (again["sizes"], again["evaluations"]) == (result.sizes, result.evaluations)


def test_pointing_gives_details_before_and_after_pan_and_zoom(page, show):
    problem, result = sized("estate-25")
    page.set_viewport_size(
        {"width": 1400, "height": 2000}
    )  # just after the page scrolls, the wheel does not zoom
    layout = show(problem, result).layout
    node, pipe = problem.nodes[12].id, problem.pipes[4].id
    point_at(page, sum(layout.routes[4]) / 2)
    expect(page.locator(DETAILS)).to_contain_text(re.compile(f"Pipe {pipe}From.*Size{result.sizes[pipe]}"))

    point_at(page, layout.nodes[12])
    page.mouse.wheel(0, -300)
    expect(page.locator(MAP)).to_have_class(re.compile("zoomed"))
    before = view_box(page)
    assert before[2] == pytest.approx(480)
    page.mouse.down()
    point_at(page, layout.nodes[12] + 20 + 10j)
    page.mouse.up()
    assert view_box(page)[:2] == pytest.approx([before[0] - 20, before[1] - 10], abs=1)
    point_at(page, layout.nodes[12] + 1)
    expect(page.locator(DETAILS)).to_contain_text(
        re.compile(f"Node {node}.*Pressure{result.pressures[node]:.2f} mbar")
    )

    page.locator("#map").get_by_label("Show the whole network").click()
    assert view_box(page) == [0, 0, 960, layout.height]


def test_the_map_works_by_keyboard_and_shows_the_chosen_load_case(page, show):
    problem, result = sized("reinforcement")
    show(problem, result)
    page.locator(MAP).focus()
    for key in ("+", "+", "ArrowRight"):
        page.keyboard.press(key)
    x, _, width, _ = view_box(page)
    assert (x + width / 2, width) == pytest.approx((480 + 96 / 2.25, 960 / 2.25))
    page.locator("#map").get_by_label("Find").fill("g")
    page.keyboard.press("Enter")
    for number, state in enumerate((result, *result.load_cases)):
        page.locator("#map").get_by_label("Load case").select_option(index=number)
        expect(page.locator(DETAILS)).to_contain_text(f"Pressure{state.pressures['G']:.2f} mbar")
        expect(page.locator(".map-case-name")).to_have_text(problem.load_cases[number].name)
        assert page.locator(f"#map .dots [data-case='{number}']").is_visible()
        assert not page.locator(f"#map .dots [data-case='{1 - number}']").is_visible()


def test_names_that_look_like_markup_stay_text(page, show):
    problem = comoga.load(with_markup())
    show(problem, comoga.size(problem, "comoga"))
    assert page.inner_text("h1") == f"NAME{MARKUP}"
    assert (page.locator("img, u").count(), page.locator("script:not([type])").count()) == (0, 1)
    page.locator("#map").get_by_label("Find").fill(f"E3{MARKUP}")
    page.keyboard.press("Enter")
    expect(page.locator(DETAILS)).to_contain_text(f"Pipe E3{MARKUP}FromLToN{MARKUP}")
    assert f"E3{MARKUP}" in shown_column(page, "#pipes", 1)


def test_the_schedule_sorts_filters_and_pages_and_all_of_it_prints(page, show):
    problem, result = checked(grid(120, seed=1))
    show(problem, result)
    schedule, flows = page.locator("#pipes"), sorted(result.flows.values())
    schedule.get_by_role("button", name="Flow").click()
    listed = [float(cell.replace("−", "-").replace(",", "")) for cell in shown_column(page, "#pipes", 8)]
    assert listed == pytest.approx(flows[:50], abs=0.06)
    schedule.get_by_role("button", name="Flow").click()
    assert result.flows[shown_column(page, "#pipes", 1)[0]] == flows[-1]
    schedule.get_by_role("button", name="Pipe", exact=True).press("Enter")
    schedule.get_by_role("button", name="Next").click()
    assert shown_column(page, "#pipes", 1) == [f"P{number}" for number in range(51, 101)]
    schedule.get_by_label("Filter").fill("p11")
    assert shown_column(page, "#pipes", 1) == ["P11", *(f"P11{digit}" for digit in range(10))]

    page.locator("#nodes").get_by_label("Print this schedule").uncheck()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})  # A4 within its margins
    assert [
        page.locator(f"{part}:visible").count() for part in ("#pipes tbody tr", "#nodes", ".scripted")
    ] == [120, 0, 0]
    assert page.evaluate("document.documentElement.scrollWidth") == 688
    assert page.locator("#map").bounding_box()["height"] < 700


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_on_paper_the_first_page_decides_and_every_page_has_its_name_number_and_headings(page, tmp_path):
    block = TitleBlock('Mill "Lane" \\ </style>', "B", "Design office", datetime.date(2030, 1, 2))
    write_output(*checked(grid(250, seed=1)), tmp_path / "report.html", block)
    page.goto((tmp_path / "report.html").as_uri())
    page.pdf(path=tmp_path / "report.pdf", format="A4")
    subprocess.run(["pdftotext", "-layout", tmp_path / "report.pdf"], check=True)
    pages = (tmp_path / "report.txt").read_text(encoding="utf-8").split("\f")[:-1]
    assert all(words in pages[0] for words in ("Cost", "Least margin", "What was assumed", "Approved by"))
    for number, text in enumerate(pages, 1):
        assert f"{block.title}, revision B, 2030-01-02" in text
        assert f"Page {number} of {len(pages)}" in text
    with_pipes = [text for text in pages if re.search(r"^ *P\d+ +\w+ +\w+ +PE\d+", text, re.MULTILINE)]
    assert len(with_pipes) > 3
    assert all(re.search(r"Pipe +From +To +Size", text) and "Gradient" in text for text in with_pipes)


def test_on_a_phone_the_page_fits_and_labels_keep_their_size(page, show):
    problem, result = sized("estate-25")
    page.set_viewport_size({"width": 390, "height": 800})
    show(problem, result)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    label = page.locator(f"{MAP} .live-labels .of-node", has_text=result.critical.node).first
    expect(label).to_contain_text(f"{result.critical.pressure:.2f}")
    assert label.locator("text").first.bounding_box()["height"] >= 11
    assert not page.locator(f"{MAP} .fixed-labels:visible").count()
    buttons = page.locator("#map .map-zoom").bounding_box()
    assert buttons["y"] + buttons["height"] <= page.locator(MAP).bounding_box()["y"]


def test_thousands_of_pipes_are_a_few_shapes_that_slide_and_are_redrawn_at_rest(page, show):
    problem, result = checked(grid(2000, seed=1))
    show(problem, result)
    assert page.locator(f"{MAP} *").count() < 500
    during = page.locator(MAP).evaluate("""view => {
        view.parentElement.querySelector("[data-zoom='2']").click();
        const sheet = view.querySelector(".map-sheet");
        return [sheet.style.transform, sheet.firstElementChild.viewBox.baseVal.width];
    }""")
    assert during == ["translate(-50%, -50%) scale(2)", 960]
    expect(page.locator(f"{MAP} .map-sheet svg")).to_have_attribute("viewBox", re.compile(r"^240 \S+ 480 "))
    page.locator("#map").get_by_label("Find").fill("P1876")
    page.keyboard.press("Enter")
    expect(page.locator(DETAILS)).to_contain_text(f"Pipe P1876From{problem.pipes[1875].start}")
    expect(page.locator(f"{MAP} .live-labels")).to_contain_text("P18")
