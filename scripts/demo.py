"""Starts the platform, sizes an example on it over gRPC, writes a report, and stops it all again."""

import os
import re
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMOGA = [sys.executable, "-c", "from comoga.cli.main import main; main()"]
EXAMPLE = "examples/estate-25.json"


def main(report: Path) -> int:
    # The demo has a platform of its own, whatever this shell is set up to talk to.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("COMOGA_")}
    environment |= {"COMOGA_LOG_FORMAT": "text"}
    report.parent.mkdir(exist_ok=True)
    print("$ comoga up", flush=True)
    with tempfile.TemporaryDirectory() as data:
        up = [*COMOGA, "up", "--grpc-port", "0", "--http-port", "0", "--data-dir", data]
        with subprocess.Popen(up, env=environment, stderr=subprocess.PIPE, text=True) as platform:
            try:
                server = gateway_of(platform)
                if server is None:
                    return platform.wait()
                submit = ["submit", EXAMPLE, "--server", server, "--wait", "--out", str(report)]
                print(f"\n$ comoga {' '.join(submit)}", flush=True)
                status = subprocess.run([*COMOGA, *submit], env=environment, cwd=ROOT).returncode
            finally:
                platform.terminate()
                platform.wait()
    if report.exists() and status == 0:
        print(f"\nThe platform has stopped. Open the report: {report.as_uri()}")
    return status


def gateway_of(platform: "subprocess.Popen[str]") -> str | None:
    """Shows the platform's messages until it names its gRPC address, and passes over the rest."""
    assert platform.stderr is not None
    for line in platform.stderr:
        print(line, end="", flush=True)
        if match := re.match(r"\s+gRPC\s+(\S+)", line):
            threading.Thread(target=platform.stderr.read, daemon=True).start()
            return match[1]
    return None


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "build" / "report.html"))
