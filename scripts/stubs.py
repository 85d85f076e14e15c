"""Generates the Python stubs from protos/: `python scripts/stubs.py [FOLDER]`, by default into src/."""

import subprocess
import sys
import sysconfig
from pathlib import Path
from shutil import which

ROOT = Path(__file__).resolve().parents[1]


def generate(folder: Path) -> None:
    protos = sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "protos").rglob("*.proto"))
    command = [sys.executable, "-m", "grpc_tools.protoc", "--proto_path=protos"]
    command += [f"--python_out={folder}", f"--grpc_python_out={folder}"]
    for plugin in ("mypy", "mypy_grpc"):
        program = which(f"protoc-gen-{plugin}", path=sysconfig.get_path("scripts"))
        command += [f"--plugin=protoc-gen-{plugin}={program}", f"--{plugin}_out=quiet:{folder}"]
    subprocess.run([*command, *protos], cwd=ROOT, check=True)
    # protoc writes a module of services even for a file that has none.
    for proto in map(Path, protos):
        if "\nservice " not in (ROOT / proto).read_text(encoding="utf-8"):
            for empty in (folder / "comoga" / "v1").glob(f"{proto.stem}_pb2_grpc.*"):
                empty.unlink()


if __name__ == "__main__":
    generate(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "src")
