"""The public benchmark problems. They are no part of the project, and lie in a folder beside it."""

import importlib.util
import json
from pathlib import Path
from typing import Any

SHARED = Path(__file__).resolve().parents[3] / "shared"
INSTANCES = SHARED / "instances"
ABSENT = "the public benchmark problems are not in ../shared/instances"


def instance(name: str) -> dict[str, Any]:
    document: dict[str, Any] = json.loads((INSTANCES / f"{name}.json").read_text(encoding="utf-8"))
    return document


def load_referee() -> Any:
    """The independent solver that comes with them."""
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
