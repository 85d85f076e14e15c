"""Which services `comoga up` runs, on which ports and with which settings."""

import json
import socket
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from comoga.errors import InputError
from comoga.platform.serving.ports import listen
from comoga.platform.serving.settings import Settings, variable
from comoga.platform.supervisor.children import Child

_LOOPBACK = "127.0.0.1"
# Only the gateway faces the user. The rest stay on loopback, where they need no certificate.
_INNER = {"COMOGA_HOST": _LOOPBACK, "COMOGA_TLS_CERT": "", "COMOGA_TLS_KEY": ""}


class Layout:
    def __init__(self, settings: Settings, workers: int, held: ExitStack) -> None:
        """Raises `InputError`, naming a port that is taken."""
        self._held = held
        self.grpc_port = self._port(settings.host, settings.grpc_port, "grpc_port", "--grpc-port")
        self.http_port = self._port(settings.host, settings.http_port, "http_port", "--http-port")
        # A second platform on a machine needs other ports for its gateway, and so gets one for this too.
        is_usual = "evaluator_port" in settings.model_fields_set or self.grpc_port == Settings().grpc_port
        self.evaluator_port = self._port(
            _LOOPBACK, settings.evaluator_port if is_usual else 0, "evaluator_port"
        )
        if len({self.grpc_port, self.http_port, self.evaluator_port}) < 3:
            raise InputError("the gRPC, HTTP and evaluator ports must differ")
        self.evaluator_metrics_port = self._port(_LOOPBACK, 0, "metrics_port")
        self.worker_metrics_ports = [self._port(_LOOPBACK, 0, "metrics_port") for _ in range(workers)]

    def services(self, environment: Mapping[str, str], redis_url: str) -> list[Child]:
        """The gateway, the workers and, last, the evaluator."""
        shared = {**environment, "COMOGA_REDIS_URL": redis_url, "COMOGA_TLS": "0"}
        shared["COMOGA_EVALUATORS"] = f"{_LOOPBACK}:{self.evaluator_port}"

        def service(name: str, changes: Mapping[str, str], **ports: int) -> Child:
            own = {variable(setting): str(port) for setting, port in ports.items()}
            # -P: a file in the current folder is never imported in place of a library.
            return Child(name, [sys.executable, "-P", "-m", f"comoga_{name}"], {**shared, **changes, **own})

        return [
            service("gateway", {}, grpc_port=self.grpc_port, http_port=self.http_port),
            *(service("optimizer", _INNER, metrics_port=port) for port in self.worker_metrics_ports),
            service(
                "evaluator",
                _INNER,
                evaluator_port=self.evaluator_port,
                metrics_port=self.evaluator_metrics_port,
            ),
        ]

    def write_targets(self, path: Path, gateway: str, scheme: str) -> None:
        """Where the metrics are, for Prometheus's `file_sd_configs`."""
        groups = [{"targets": [gateway], "labels": {"service": "gateway", "__scheme__": scheme}}]
        for name, ports in (
            ("evaluator", [self.evaluator_metrics_port]),
            ("optimizer", self.worker_metrics_ports),
        ):
            groups.append({"targets": [f"{_LOOPBACK}:{port}" for port in ports], "labels": {"service": name}})
        path.write_text(json.dumps(groups, indent=2), encoding="utf-8")

    def _port(self, host: str, port: int, setting: str, flag: str = "") -> int:
        with listen(host, port, setting, flag) as probe:
            port, family = int(probe.getsockname()[1]), probe.family
        if sys.platform == "linux":
            # Bound but not listening, this keeps the system from lending the port out while its service
            # is down, and does not stand in that service's way.
            holder = self._held.enter_context(socket.socket(family))
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind((host, port))
        return port
