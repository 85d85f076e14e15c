"""The Compose file's containers as processes, one replica each.

Commands and settings are the file's and the image's. Only addresses and paths are changed, to
loopback, free ports and a temporary folder, and Debian's redis-server stands in for Valkey.
"""

import os
import re
import subprocess

import yaml

from comoga.platform.serving.settings import Settings
from comoga_evaluator import main as evaluator
from comoga_optimizer import main as optimizer
from tests.deploy.dockerfile import image_environment
from tests.deploy.tools import DEPLOY, SECRETS, tool
from tests.processes import Process, free_port

SERVICES = ("gateway", "evaluator", "optimizer")
_METRICS_PORTS = {"evaluator": evaluator._METRICS_PORT, "optimizer": optimizer._METRICS_PORT}
_OTHERS_PORTS = {"valkey": 6379, "prometheus": 9090, "grafana": 3000}


def compose_file():
    def value(match):
        return match[2] if match[2] is not None else SECRETS[match[1]]

    return yaml.safe_load(
        re.sub(r"\$\{(\w+)(?::-(.*?)|:\?.*?)?\}", value, (DEPLOY / "compose.yaml").read_text())
    )


def listening_ports(name, environment):
    """The ports of a container with this environment, by the setting that would move each."""
    if name not in SERVICES:
        return {"port": _OTHERS_PORTS[name]}
    settings = Settings.from_environment(image_environment() | environment)
    assert not settings.is_loopback, f"nothing outside its container could reach the {name}"
    if name == "gateway":
        return {"grpc_port": settings.grpc_port, "http_port": settings.http_port}
    metrics = {"metrics_port": settings.metrics_port or _METRICS_PORTS[name]}
    return metrics | ({"evaluator_port": settings.evaluator_port} if name == "evaluator" else {})


class Stack:
    def __init__(self, folder):
        self.folder, self.file, self.processes = folder, compose_file(), {}
        self.containers = self.file["services"]
        self._listening = {
            name: listening_ports(name, container.get("environment", {}))
            for name, container in self.containers.items()
        }
        self._ports = {
            (name, port): free_port() for name, own in self._listening.items() for port in own.values()
        }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes.values():
            process.kill()

    def address(self, name, port):
        """Raises `KeyError` for a port on which that container would not listen."""
        return f"127.0.0.1:{self._ports[name, int(port)]}"

    def published(self, name):
        """Addresses by the port that the host publishes."""
        pairs = (entry.split(":")[-2:] for entry in self.containers[name]["ports"])
        return {int(outer): self.address(name, inner) for outer, inner in pairs}

    def start_valkey(self):
        program, *arguments = self.containers["valkey"]["command"]
        arguments = [self._on_host("valkey", argument) for argument in arguments]
        where = ["--bind", "127.0.0.1", "--port", self._ports["valkey", 6379]]
        self._start("valkey", [tool(program.replace("valkey", "redis")), *arguments, *where])

    def start_service(self, name):
        container = self.containers[name]
        settings = {
            variable.removeprefix("COMOGA_").lower(): self._on_loopback(name, value)
            for variable, value in container["environment"].items()
        }
        settings |= {setting: self._ports[name, port] for setting, port in self._listening[name].items()}
        program, *arguments = container["command"]
        self._start(name, [tool(program), *arguments], **settings, host="127.0.0.1")

    def start_prometheus(self):
        """It scrapes every second, and the names that it would look up are resolved here."""
        config, *arguments = (
            self._on_host("prometheus", word) for word in self.containers["prometheus"]["command"]
        )
        folder, name = os.path.split(config.removeprefix("--config.file="))
        settings = yaml.safe_load((DEPLOY / folder / name).read_text())
        settings["global"] |= {"scrape_interval": "1s", "evaluation_interval": "1s"}
        settings["rule_files"] = [str(DEPLOY / folder / file) for file in settings["rule_files"]]
        for job in settings["scrape_configs"]:
            job["authorization"]["credentials_file"] = self._secret(job["authorization"]["credentials_file"])
            job["static_configs"] = [
                {"targets": [self.address(host, lookup["port"])], "labels": {"__meta_dns_name": host}}
                for lookup in job.pop("dns_sd_configs")
                for host in lookup["names"]
            ]
        (self.folder / name).write_text(yaml.safe_dump(settings))
        arguments += [f"--config.file={self.folder / name}"]
        arguments += [f"--web.listen-address={self.address('prometheus', 9090)}"]
        self._start("prometheus", [tool("prometheus"), *arguments])

    def is_healthy(self, name):
        """By the container's own health check."""
        container, process = self.containers[name], self.processes[name]
        assert process.popen.poll() is None, process.output()
        _, program, *arguments = container["healthcheck"]["test"]
        command = [tool(program.replace("valkey", "redis"))]
        command += [
            str(self._ports[name, int(a)]) if a.isdigit() else self._on_loopback(name, a) for a in arguments
        ]
        return not subprocess.run(
            command, env=os.environ | container["environment"], capture_output=True
        ).returncode

    def _start(self, name, command, **settings):
        self.processes[name] = Process(command, self.folder / f"{name}.log", **settings).start()

    def _on_loopback(self, caller, text):
        def moved(match):
            name = caller if match[1] == "127.0.0.1" else match[1]
            assert set(self.containers[name]["networks"]) & set(self.containers[caller]["networks"])
            return self.address(name, match[2])

        return re.sub(r"([\w.]+):(\d+)\b", moved, text)

    def _on_host(self, name, argument):
        flag, equals, path = argument.rpartition("=")
        for volume in self.containers[name]["volumes"]:
            source, target, *_ = volume.split(":")
            if f"{path}/".startswith(f"{target}/"):
                place = self.folder / source if source in self.file["volumes"] else DEPLOY / source
                if source in self.file["volumes"]:
                    place.mkdir(exist_ok=True)
                return f"{flag}{equals}{place}{path.removeprefix(target)}"
        assert not path.startswith("/"), f"{path} is in no volume of {name}"
        return argument

    def _secret(self, path):
        name = path.removeprefix("/run/secrets/")
        assert name in self.containers["prometheus"]["secrets"]
        (self.folder / name).write_text(SECRETS[self.file["secrets"][name]["environment"]])
        return str(self.folder / name)
