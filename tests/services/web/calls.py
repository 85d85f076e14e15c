"""A platform to call, and plain HTTP from the standard library to call it with."""

import json
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage

from tests.processes import PATIENCE_S, Services

JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "multipart/form-data; boundary=edge"}


@contextmanager
def running(folder, **settings):
    with Services(folder, **settings) as services:
        services.store = services.redis()
        services.front = services.gateway()
        services.evaluator()
        services.worker()
        services.wait_until_ready()
        yield services


@dataclass
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def form(**fields):
    """A file is a pair of its name and its content."""
    body = b""
    for name, value in fields.items():
        file_name, content = value if isinstance(value, tuple) else (None, str(value).encode())
        named = "" if file_name is None else f'; filename="{file_name}"'
        body += f'--edge\r\nContent-Disposition: form-data; name="{name}"{named}\r\n\r\n'.encode()
        body += content + b"\r\n"
    return body + b"--edge--\r\n"


class Api:
    def __init__(self, services, token=None):
        self.address, self.headers = (
            services.http_address,
            {"Authorization": f"Bearer {token}"} if token else {},
        )

    @contextmanager
    def opened(self, method, path, body=None, headers=None):
        with closing(HTTPConnection(self.address, timeout=PATIENCE_S)) as connection:
            connection.request(method, path, body, self.headers | (headers or {}))
            with connection.getresponse() as response:
                yield response

    def call(self, method, path, body=None, headers=None):
        with self.opened(method, path, body, headers) as response:
            return Answer(response.status, response.headers, response.read())

    def get(self, path, headers=None):
        return self.call("GET", path, headers=headers)

    def post(self, path, **document):
        return self.call("POST", path, json.dumps(document), JSON)

    def upload(self, **fields):
        return self.call("POST", "/v1/jobs", form(**fields), FORM)

    def submit(self, problem, options):
        answer = self.post("/v1/jobs", problem=problem.to_dict(), options=options)
        assert answer.status == 201, answer.body
        return answer.headers["Location"]

    def events(self, job):
        """Each event's name and data."""
        with self.opened("GET", f"{job}/events") as stream:
            assert stream.headers["Content-Type"].startswith("text/event-stream")
            for line in stream:
                if line.startswith(b"event: "):
                    yield line[7:].decode().strip(), json.loads(next(stream)[6:])

    def ended(self, job):
        *_, (name, last) = self.events(job)
        assert name == "job", last
        return self.get(job).json

    def delete_all(self):
        for job in self.get("/v1/jobs").json["jobs"]:
            self.call("DELETE", f"/v1/jobs/{job['id']}")
