"""The whole path in Chromium, from a dropped workbook to the report."""

import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

import comoga
from benchmarks.problems.networks import grid
from comoga.formats.design import read_design
from comoga.formats.writing import write_problem
from comoga.report.map.layout import layout_of, middle_of
from tests.report.designs import EXAMPLES, MARKUP, TWO_TIER_SIZES, doubted, fork, two_tiers, with_markup
from tests.services.web.calls import Api, running
from tests.services.workloads import ENDLESS, QUICK, TOWN

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def services(browser, tmp_path_factory):
    with running(tmp_path_factory.mktemp("page")) as started:
        yield started


@pytest.fixture
def api(services, page):
    """Opens the page, which must then ask nothing of any other host."""
    asked, home = [], f"http://{services.http_address}/"
    page.context.on("request", lambda request: asked.append(request.url))
    page.goto(home)
    yield (connected := Api(services))
    page.close()
    connected.delete_all()
    assert all(url.removeprefix("blob:").startswith(home) for url in asked)


def drop(page, path, name):
    page.evaluate(
        """([content, name]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(content)], name));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        [list(path.read_bytes()), name],
    )


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(60):
        if target.evaluate("target => target === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"the keyboard does not reach {target}")


def test_a_dropped_workbook_ends_on_a_map_a_report_and_a_schedule(api, page, tmp_path):
    write_problem(comoga.load(with_markup()), tmp_path / "plan.xlsx")
    drop(page, tmp_path / "plan.xlsx", "<img src=x>.xlsx")
    expect(page.locator("#totals")).to_contain_text("4,610 m")
    expect(page.locator("#taken")).to_contain_text("length (m)")
    assert (page.locator("img, u").count(), api.get("/v1/jobs").json["jobs"]) == (0, [])
    page.get_by_role("button", name="Find the cheapest sizes").click()
    expect(page.locator("#verdict")).to_contain_text("✓ Feasible")
    result = api.get(f"/v1/jobs/{page.url.partition('#')[2]}/result.json").json
    expect(page.locator("#verdict")).to_contain_text(f"{result['cost']:,.0f} <u>£")
    expect(page.locator("#job h2").first).to_have_text(f"NAME{MARKUP}")
    expect(page.locator("#jobs b")).to_have_text(f"NAME{MARKUP}")
    page.get_by_label("Find", exact=True).fill(f"NORTH{MARKUP}")
    page.keyboard.press("Enter")
    expect(page.locator(".map-details")).to_contain_text(f"Node NORTH{MARKUP}")
    assert page.locator("img, u").count() == 0

    page.get_by_text("Title, revision and author").click()
    page.get_by_label("Title", exact=True).fill("Phase 2 & 3")
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Open the report").click()
    expect(popup.value.locator("#pipes.active tbody tr")).to_have_count(22)
    expect(popup.value.locator("h1")).to_have_text("Phase 2 & 3")
    with page.expect_download() as download:
        page.get_by_role("link", name="schedule (xlsx)").click()
    with download.value.path().open("rb") as saved:
        rows = {row[0]: row[3] for row in openpyxl.load_workbook(saved)["pipes"].values}
    assert rows[f"E3{MARKUP}"] == result["sizes"][f"E3{MARKUP}"]


def test_each_fault_in_a_workbook_is_shown_by_row(api, page, tmp_path):
    write_problem(comoga.load(fork()), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    headings = [cell.value.split()[0] for cell in book["pipes"][1]]
    book["pipes"].cell(3, headings.index("to") + 1, "<img src=x>")
    book["pipes"].cell(5, headings.index("length") + 1, -4)
    book.save(path)
    page.get_by_label("Drop a problem").set_input_files(path)
    page.get_by_role("button", name="Size it").click()
    expect(page.locator("#refusal h2")).to_have_text("plan.xlsx was not accepted: 2 faults")
    expect(page.locator("#refusal h2")).to_be_focused()
    rows = page.locator("#refusal tbody tr")
    expect(rows.filter(has_text="row 3")).to_contain_text('"<img src=x>" is not a node')
    expect(rows.filter(has_text="row 5")).to_contain_text("must be at least 0")
    assert api.get("/v1/jobs").json["jobs"] == []


def test_an_example_is_sized_and_deleted_by_keyboard_alone(api, page):
    assert page.locator("#examples button").count() == len(list(EXAMPLES.glob("*.json")))
    tab_to(page, page.get_by_text("Options for sizing"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_label("Seed"))
    page.keyboard.type("12")
    tab_to(page, page.get_by_role("button", name="Rural"))
    page.keyboard.press("Enter")
    expect(page.locator("#job h2").first).to_be_focused()
    expect(page.locator("#about")).to_contain_text("seed 12")
    tab_to(page, page.locator(".map-view"))
    page.keyboard.press("+")
    expect(page.locator(".map-view")).to_have_class(re.compile("zoomed"))

    page.once("dialog", lambda question: question.accept())
    tab_to(page, page.get_by_role("button", name="Delete"))
    page.keyboard.press("Enter")
    expect(page.locator("#no-jobs")).to_be_visible()
    expect(page.locator("#job")).to_be_hidden()


def test_the_cost_falls_and_cancelling_keeps_the_best(api, page):
    document = grid(400, seed=2)
    document["limits"] = {
        "min_pressure": -500,
        "upstream_rule": False,
    }  # soon feasible, and slow to get cheap
    api.submit(comoga.load(document), ENDLESS)
    page.locator("#jobs a").click()
    cost = page.locator("#cost")
    expect(cost).to_have_text(re.compile(r"^[\d,]+$"))
    first = cost.inner_text()
    expect(cost).not_to_have_text(first)
    expect(page.locator("#fall .cost")).to_have_attribute("d", re.compile(r"V26H.*V[\d.]+H"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#state")).to_have_text("cancelled")
    expect(page.locator("#verdict")).to_contain_text("The search was cancelled")
    assert int(re.sub(r"\D", "", page.locator("#verdict dd").first.inner_text())) < int(
        first.replace(",", "")
    )


def test_a_running_search_shows_its_bound_and_gap(api, page):
    api.submit(comoga.load(grid(100, seed=1)), {"time_limit": 300})
    page.locator("#jobs a").click()
    expect(page.locator("#gap")).to_have_text(re.compile(r"^[\d.]+%$"))
    expect(page.locator("#bound")).to_have_text(re.compile(r"^[\d,]+$"))


def test_a_job_without_a_feasible_design_is_not_called_a_success(api, page):
    api.submit(comoga.load(fork() | {"limits": {"min_pressure": 39.9}}), QUICK)
    expect(page.locator("#jobs .state")).to_have_text("not feasible")
    page.locator("#jobs a").click()
    expect(page.locator("#verdict")).to_contain_text("✗ Not feasible")
    page.evaluate("location.hash = 'nothing'")
    expect(page.locator("#refusal")).to_contain_text("The job cannot be shown")


def test_it_says_when_the_server_is_gone_and_goes_on_when_it_is_back(api, services, page):
    job = api.submit(TOWN, ENDLESS)
    page.locator("#jobs a").click()
    expect(page.locator("#state")).to_have_text("running")
    services.front.kill()
    try:
        expect(page.get_by_role("alert").first).to_contain_text("The server cannot be reached")
    finally:
        services.front.start().wait_for("^ready$")
    expect(page.locator("#connection")).to_be_hidden()
    api.call("POST", f"{job}/cancel")
    expect(page.locator("#state")).to_have_text("cancelled")


def laid(document):
    """With every pipe in the ground already."""
    pipes = [pipe | {"existing": pipe["sizes"][0], "sizes": None} for pipe in document["pipes"]]
    return document | {"pipes": pipes}


def give(page, label, name, document):
    file = {"name": name, "mimeType": "application/json", "buffer": json.dumps(document).encode()}
    page.get_by_label(label).set_input_files(file)


def downloaded(page, link, path):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    download.value.save_as(path)
    return path


def click_pipe(page, problem, position):
    view, layout = page.locator("#overview .map-view"), layout_of(problem)
    at = middle_of(layout.routes[position]) * view.bounding_box()["width"] / 960
    view.click(position={"x": at.real, "y": at.imag})


def test_the_template_is_read_without_a_warning(api, page, tmp_path):
    page.get_by_label("Drop a problem").set_input_files(downloaded(page, "template", tmp_path / "plan.xlsx"))
    expect(page.locator("#doubts")).to_contain_text("There is no warning about the input.")


def test_warnings_show_before_anything_runs_and_then_beside_the_verdict(api, page):
    give(page, "Drop a problem", "fork.json", doubted())
    expect(page.locator("#doubts li").first).to_have_text("AB is drawn twice.")
    expect(page.locator("#read [data-pin=number]")).to_have_count(3)
    assert api.get("/v1/jobs").json["jobs"] == []
    page.get_by_role("button", name="Size it").click()
    expect(page.locator("#verdict")).to_contain_text("Feasible, with 2 warnings about the input")
    expect(page.locator("#jobs .state")).to_have_text("feasible, with warnings")


def test_a_clicked_pipe_takes_another_size_and_the_files_follow(api, page, tmp_path):
    document = fork()
    del document["pipes"][0]["sizes"]
    problem = comoga.load(document)
    job = api.submit(problem, QUICK)
    page.locator("#jobs a").click()
    expect(page.locator("#verdict")).to_contain_text("✓ Feasible")
    sized = api.get(f"{job}/result.json").json
    narrowed = comoga.check(problem, sized["sizes"] | {"SA": "small"})
    click_pipe(page, problem, 0)
    page.get_by_label("Pipe SA").select_option("small")
    expect(page.locator("#editor output")).to_contain_text(
        f"Not feasible. Cost {narrowed.cost:,.0f} EUR (5,000 less)"
    )
    expect(page.locator("#overview .fixed-labels").last).to_contain_text(
        f"{narrowed.pressures['A']:.2f}".replace("-", "−")
    )
    assert read_design(downloaded(page, "schedule (xlsx)", tmp_path / "a.xlsx"), problem) == narrowed.sizes
    page.get_by_role("button", name="Undo all").click()
    expect(page.locator("#verdict")).to_contain_text("✓ Feasible")
    assert read_design(downloaded(page, "schedule (xlsx)", tmp_path / "b.xlsx"), problem) == sized["sizes"]


def test_a_laid_network_is_checked_and_an_existing_pipe_replaced(api, page):
    give(page, "Drop a problem", "laid.json", laid(fork()))
    page.get_by_role("button", name="Check a design").click()
    expect(page.locator("#verdict")).to_contain_text(re.compile(r"✓ Feasible.*Cost0 EUR", re.DOTALL))
    click_pipe(page, comoga.load(fork()), 1)
    page.get_by_label("Pipe AB").select_option("big")
    expect(page.locator("#editor output")).to_contain_text(
        "Feasible. Cost 21,000 EUR (21,000 more), with 1 change."
    )
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Open the report").click()
    expect(popup.value.locator("#works")).to_contain_text("replace the small with")
    assert api.get("/v1/jobs").json["jobs"] == []
    page.get_by_role("button", name="What if a pipe is lost?").click()
    expect(page.locator("#state")).to_have_text("answered")
    study = api.get(f"/v1/jobs/{page.url.partition('#')[2]}/result.json").json
    assert (study["sizes"]["AB"], [file["name"] for file in study["input"]["files"]]) == (
        "big",
        ["laid.json"],
    )


def test_a_design_file_is_checked_and_a_regulator_changed_by_keyboard(api, page):
    give(page, "Drop a problem", "town.json", two_tiers())
    page.get_by_role("button", name="Check a design").click()
    expect(page.locator("#refusal")).to_contain_text("Design to check or study")
    give(page, "A schedule or a result", "design.json", {"sizes": TWO_TIER_SIZES})
    page.get_by_role("button", name="Check a design").click()
    expect(page.locator("#tiers tbody tr")).to_have_count(2)
    page.get_by_label("Find", exact=True).fill("G")
    page.keyboard.press("Enter")
    page.get_by_label("Device G").select_option("R80")
    expect(page.locator("#verdict")).to_contain_text("1 regulator over capacity")


def test_capacity_and_outages_are_asked_of_a_file_and_of_a_job(api, page):
    problem = comoga.load(laid(fork()))
    give(page, "Drop a problem", "laid.json", laid(fork()))
    page.get_by_role("button", name="Outages", exact=True).click()
    expect(page.locator("#job h2").first).to_have_text("Outages: Fork")
    expect(page.locator("#overview tbody tr")).to_have_count(len(comoga.outages(problem).outages))

    page.evaluate(f"location.hash = {api.submit(comoga.load(fork()), QUICK).rpartition('/')[2]!r}")
    page.get_by_role("button", name="Capacity of this design").click()
    expect(page.locator("#job h2").first).to_have_text("Spare capacity: Fork")
    expect(page.locator("#overview figure.map.active")).to_be_visible()
    answer = api.get(f"/v1/jobs/{page.url.partition('#')[2]}/result.json").json
    assert answer["capacities"] == comoga.capacity(problem).to_dict()["capacities"]


def test_an_epanet_file_comes_back_as_the_users_own(api, page, tmp_path):
    sections = ["[JUNCTIONS]", "J 0 5 ;the school", "[RESERVOIRS]", "R 50", "[PIPES]", "P R J 400 100 130"]
    (path := tmp_path / "water.inp").write_text("\n".join([*sections, "[OPTIONS]", "Units LPS"]))
    page.get_by_text("How to read the file").click()
    page.get_by_label("Minimum pressure").fill("20")
    page.get_by_label("Drop a problem").set_input_files(path)
    page.get_by_role("button", name="Check it").click()
    assert "the school" in downloaded(page, "your EPANET file", tmp_path / "sized.inp").read_text()
    expect(page.get_by_role("link", name="your pandapipes file")).to_be_hidden()


def test_two_jobs_are_compared_on_one_map(api, page):
    wider = fork() | {"name": "Wider"}
    wider["pipes"][1]["sizes"] = ["big"]
    for document in (fork(), wider):
        api.submit(comoga.load(document), QUICK)
    expect(page.locator("#jobs .state")).to_have_text(["feasible", "feasible"])
    page.locator("#jobs a", has_text="Wider").click()
    page.get_by_label("Compare with").select_option(index=1)
    expect(page.locator("#difference")).to_contain_text("differ in 1 pipe: 1 wider in this job")
    expect(page.locator("#side-by-side tr", has_text="Cost")).to_have_text("Cost61,100 EUR46,100 EUR")
    expect(page.locator("#overview figure.map")).to_have_count(1)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
