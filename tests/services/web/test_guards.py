"""The token, the limits, other sites, and callers that misbehave, over HTTP."""

import json
import socket
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect

from tests.processes import PATIENCE_S, Services, metric, until
from tests.report.designs import fork
from tests.services.web.calls import FORM, JSON, Api, form, running
from tests.services.workloads import ENDLESS, ESTATE, QUICK, TOWN

pytestmark = pytest.mark.slow
TOKEN, WATCHERS, MEBIBYTE = "sesame", 30, 2**20
JOB = json.dumps({"problem": fork()})
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(st.characters(), max_size=4),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(st.characters(), max_size=4), inner, max_size=2)
    ),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    limits = {"max_message_mb": 1, "max_queue": 3, "max_evaluations": 10**6, "max_watchers": WATCHERS}
    with running(
        tmp_path_factory.mktemp("guards"), token=TOKEN, allowed_hosts="plans.test", **limits
    ) as started:
        yield started
        assert not started.front.records(level="error")


@pytest.fixture(scope="module")
def unlocked(tmp_path_factory):
    """A gateway without a token, which only the checks of Host and Origin protect."""
    with Services(tmp_path_factory.mktemp("unlocked")) as started:
        started.redis()
        started.gateway()
        started.wait_until_ready()
        yield started


@pytest.fixture
def api(services):
    yield (connected := Api(services, TOKEN))
    connected.delete_all()


@pytest.mark.parametrize("token", [None, "wrong", TOKEN[:-1], "sésame"])
def test_every_call_needs_the_token(services, api, token):
    job, stranger = api.submit(ESTATE, ENDLESS), Api(services, token)
    described = api.get("/openapi.json").json["paths"]
    calls = [(method.upper(), path) for path, methods in described.items() for method in methods]
    unlisted = (f"{job}/overview", job.replace("/v1", "/v1/views"), "/openapi.json", "/metrics")
    for method, path in [*calls, *(("GET", path) for path in unlisted)]:
        address = path.replace("/v1/jobs/{job_id}", job).replace("{file_name}", "report.html")
        answer = stranger.call(method, address, JOB if method == "POST" else None, JSON)
        assert (answer.status, answer.headers["WWW-Authenticate"]) == (401, "Bearer"), path
    assert [(one["cancel_requested"]) for one in api.get("/v1/jobs").json["jobs"]] == [False]
    assert {stranger.get(path).status for path in ("/", "/static/map.js", "/healthz", "/readyz")} == {200}


def test_the_page_asks_for_the_token_and_then_opens_and_saves_files(services, api, page):
    page.goto(f"http://{services.http_address}/")
    expect(page.get_by_label("This server needs its token")).to_be_focused()
    page.keyboard.type("wrong\n")
    expect(page.locator("#token-fault")).to_have_text("That token is wrong.")
    page.keyboard.type(f"{TOKEN}\n")
    expect(page.locator("#sign-in")).to_be_hidden()
    page.get_by_role("button", name="Rural").click()
    with page.expect_popup() as popup:
        page.get_by_role("link", name="Open the report").click()
    expect(popup.value.locator("#pipes.active")).to_be_visible()  # so its script ran, under the page's policy
    with page.expect_download() as download:
        page.get_by_role("link", name="result (JSON)").click()
    assert download.value.suggested_filename.endswith("made-up-prices-result.json")
    assert json.loads(download.value.path().read_bytes())["feasible"]


@pytest.mark.parametrize("headers", [JSON, FORM], ids=["json", "form"])
@pytest.mark.parametrize("is_chunked", [False, True], ids=["stated", "chunked"])
def test_an_oversized_request_is_refused_by_name(api, headers, is_chunked):
    body = form(file=("big.json", b" " * 8 * MEBIBYTE))
    answer = api.call(
        "POST", "/v1/jobs", iter([body]) if is_chunked else body, headers | {"Connection": "close"}
    )
    assert (answer.status, "1 MiB (COMOGA_MAX_MESSAGE_MB)" in answer.json["error"]) == (413, True)


def test_it_is_refused_before_any_of_it_is_sent(api):
    assert api.call("POST", "/v1/jobs", None, JSON | {"Content-Length": str(10**12)}).status == 413


@pytest.mark.parametrize(
    ("body", "headers", "status", "reason"),
    [
        (b"", JSON, 400, "is empty"),
        (JOB[:-9], JSON, 400, "line 1"),
        (b"\xff\xfe\x00", JSON, 400, "not valid"),
        (b"[" * 100_000, JSON, 400, "nested"),
        (b"[]", JSON, 400, "must be an object"),
        (json.dumps(fork()), JSON, 400, "problem: is missing"),
        (json.dumps({"problem": fork(), "options": {"sed": 1}}), JSON, 400, 'Did you mean "seed"'),
        (json.dumps({"problem": fork(), "options": {"time_limit": float("nan")}}), JSON, 400, "finite"),
        (
            json.dumps({"problem": fork(), "options": {"max_evaluations": 10**7}}),
            JSON,
            400,
            "MAX_EVALUATIONS",
        ),
        (JOB, {"Content-Type": "text/plain"}, 415, "application/json or multipart/form-data"),
        (b"junk", FORM, 400, ""),
        (b"junk", {"Content-Type": "multipart/form-data"}, 400, "boundary"),
        (form(file=("a.json", b"{}"))[:-20], FORM, 400, "file: is missing"),
        (form(file="text"), FORM, 400, "must be sent as a file"),
        (form(file=("a.shp", b"x")), FORM, 400, ".json, .xlsx"),
        (form(file=("a.xlsx", b"PK\x03\x04junk")), FORM, 400, "a.xlsx"),
        (form(file=("a.gpkg", b"junk")), FORM, 400, "a.gpkg"),
        (form(file=("é" * 500 + ".json", b"")), FORM, 400, "is empty"),
        (form(file=("a.json", b"{}"), seed=("b.json", b"1")), FORM, 400, "seed"),
        (form(**{f"f{n}": 1 for n in range(501)}), FORM, 400, "Too many fields"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_malformed_request_is_refused_with_the_reason(api, body, headers, status, reason):
    answer = api.call("POST", "/v1/jobs", body, headers)
    assert answer.status == status
    assert reason in answer.json["error"]
    assert "comoga-upload" not in answer.json["error"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        *(
            (f"/v1/jobs?{query}", 400)
            for query in ("state=done", "page_size=x", "page_size=-1", "page_token=%C2%B2")
        ),
        *((path, 404) for path in ("/v1/jobs/%00%FF", "/v1/nothing", "/static/..%2Fpage.py", "/examples/..")),
        ("/v1/jobs/0/secret.txt", 400),
    ],
)
def test_a_malformed_address_is_refused(api, path, status):
    answer = api.get(path)
    assert (answer.status, bool(answer.json["error"])) == (status, True)


@settings(derandomize=True, max_examples=120, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(["problem", "options", "request_id", "sizes", "seed", "method", "parameters"]), VALUES)
def test_no_value_in_any_field_fails_the_server(api, field, value):
    given_as = {"options": {field: value}} if field in ("seed", "method", "parameters") else {field: value}
    answer = api.post("/v1/check" if field == "sizes" else "/v1/jobs", **{"problem": fork()} | given_as)
    assert answer.status in (201, 400), answer.body
    if answer.status == 201:
        api.delete_all()


def test_an_upload_that_is_abandoned_leaves_no_job(services, api):
    with socket.create_connection(("127.0.0.1", services.http_port)) as caller:
        head = f"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n"
        caller.sendall(f"{head}Content-Type: application/json\r\nContent-Length: 99999\r\n\r\n{JOB}".encode())
        assert api.get("/v1/jobs").json["jobs"] == []
    assert api.get("/v1/jobs").json["jobs"] == []


def test_a_full_queue_is_refused_by_name(api):
    for _ in range(3):
        api.submit(ESTATE, ENDLESS)
    answer = api.post("/v1/jobs", problem=fork())
    assert (answer.status, "COMOGA_MAX_QUEUE" in answer.json["error"]) == (429, True)


def test_watchers_that_never_read_hold_up_no_job_and_are_limited(services, api):
    def watchers():
        return metric(services.http_address, "comoga_watchers", TOKEN)

    job = api.submit(TOWN, ENDLESS)
    with ExitStack() as idle:
        for _ in range(WATCHERS):
            caller = idle.enter_context(socket.socket())
            caller.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
            caller.connect(("127.0.0.1", services.http_port))
            head = f"GET {job}/events HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n\r\n"
            caller.sendall(head.encode())
        until(lambda: watchers() == WATCHERS, "the watchers")
        refused = api.get(f"{job}/events")
        assert (refused.status, "COMOGA_MAX_WATCHERS" in refused.json["error"]) == (429, True)
        other, before = api.submit(ESTATE, QUICK), api.get(job).json["progress"]["evaluations"]
        until(lambda: api.get(other).json["state"] == "succeeded", "another job")
        until(lambda: api.get(job).json["progress"]["evaluations"] > before, "the watched job")
    until(lambda: watchers() == 0, "the watchers to be forgotten")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "[::1]:8080"}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ({"Host": "rebound.test", "Origin": "http://rebound.test"}, 403),
        ({"Host": "localhost.rebound.test"}, 403),
        ({"Host": "127.0.0.1.rebound.test"}, 403),
        ({"Host": "rebound.test@localhost"}, 403),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"}, 403),
    ],
)
def test_host_and_origin_are_checked(unlocked, headers, status):
    for path in ("/v1/jobs", "/", "/metrics"):
        answer = Api(unlocked).get(path, headers)
        assert answer.status == status
        assert "frame-ancestors 'none'" in answer.headers["Content-Security-Policy"]
        assert "Access-Control-Allow-Origin" not in answer.headers


def test_a_name_can_be_allowed(api):
    assert [api.get("/v1/jobs", {"Host": name}).status for name in ("Plans.test:443", "other.test")] == [
        200,
        403,
    ]


def test_another_site_in_the_browser_can_neither_submit_nor_read(unlocked, page):
    class Blank(BaseHTTPRequestHandler):
        timeout = PATIENCE_S

        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Blank) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    attempt = """async ([jobs, problem]) => {
        const body = new FormData();
        body.set("file", new Blob([problem]), "problem.json");
        await fetch(jobs, { method: "POST", mode: "no-cors", body }).catch(() => {});
        return fetch(jobs).then(async (answer) => (await answer.json()).jobs.length, () => "unreadable");
    }"""
    given_to_it = [f"http://{unlocked.http_address}/v1/jobs", json.dumps(fork())]
    assert page.evaluate(attempt, given_to_it) == "unreadable"
    assert Api(unlocked).get("/v1/jobs").json["jobs"] == []
    page.goto(f"http://{unlocked.http_address}/")
    assert page.evaluate(attempt, given_to_it) == 1  # from our own page, the same script works
