"""The whole path in Chromium, from a dropped workbook to the report."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

import comoga
from benchmarks.networks import grid
from comoga.formats.writing import write_problem
from tests.report.designs import EXAMPLES, MARKUP, fork, with_markup
from tests.services.web.calls import Api, running
from tests.services.workloads import ENDLESS, QUICK, TOWN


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
    assert all(url.startswith(home) for url in asked)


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
    expect(page.locator("#verdict")).to_contain_text("✓ Feasible")
    result = api.get(f"/v1/jobs/{page.url.partition('#')[2]}/result.json").json
    expect(page.locator("#verdict")).to_contain_text(f"{result['cost']:,.0f} <u>£")
    expect(page.locator("#job h2").first).to_have_text(f"NAME{MARKUP}")
    expect(page.locator("#jobs b")).to_have_text(f"NAME{MARKUP}")
    page.get_by_label("Find").fill(f"NORTH{MARKUP}")
    page.keyboard.press("Enter")
    expect(page.locator(".map-details")).to_contain_text(f"Node NORTH{MARKUP}")
    assert page.locator("img, u").count() == 0

    with page.expect_popup() as popup:
        page.get_by_role("link", name="Open the report").click()
    expect(popup.value.locator("#pipes.active tbody tr")).to_have_count(22)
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
    tab_to(page, page.get_by_text("Options"))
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
    expect(page.locator("#fall .cost")).to_have_attribute("d", re.compile(r"V26H.*V180H"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#state")).to_have_text("cancelled")
    expect(page.locator("#verdict")).to_contain_text("The search was cancelled")
    assert int(re.sub(r"\D", "", page.locator("#verdict dd").first.inner_text())) < int(
        first.replace(",", "")
    )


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
