"""/metrics, /healthz and /readyz, for a service that serves no other HTTP."""

import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from comoga.errors import ServiceError
from comoga.platform.rpc.status import status_of
from comoga.platform.serving.access import identify
from comoga.platform.serving.ports import listen
from comoga.platform.serving.settings import Settings


def serve_probes(settings: Settings, default_port: int, check_ready: Callable[[], None]) -> int:
    """Serves on a thread, and gives the port. `check_ready` raises a `ServiceError` that says why not."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            try:
                if path == "/metrics":
                    identify(settings, self.headers.get("Authorization")).require("metrics")
                    return self._answer(HTTPStatus.OK, generate_latest(), CONTENT_TYPE_LATEST)
                if path == "/readyz":
                    check_ready()
                elif path != "/healthz":
                    return self._answer(HTTPStatus.NOT_FOUND, b"not found\n")
            except ServiceError as error:
                return self._answer(status_of(error).http, f"{error}\n".encode())
            return self._answer(HTTPStatus.OK, b"ok\n")

        def do_HEAD(self) -> None:
            self.do_GET()

        def _answer(self, status: HTTPStatus, body: bytes, kind: str = "text/plain; charset=utf-8") -> None:
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body)

        def log_message(self, *_: Any, **__: Any) -> None:
            """Probes are too many to log."""

    class Server(ThreadingHTTPServer):
        def handle_error(self, *_: Any, **__: Any) -> None:
            """A caller that hangs up or fails the handshake is its own concern."""

    port = default_port if settings.metrics_port is None else settings.metrics_port
    listener = listen(settings.host, port, "metrics_port")
    if tls := settings.tls_context():
        listener = tls.wrap_socket(listener, server_side=True, do_handshake_on_connect=False)
    server = Server(listener.getsockname(), Handler, bind_and_activate=False)
    server.socket.close()
    server.socket = listener
    threading.Thread(target=server.serve_forever, name="probes", daemon=True).start()
    return int(listener.getsockname()[1])
