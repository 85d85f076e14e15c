import importlib.util

import pytest
from hypothesis import settings

from benchmarks.instances import ABSENT, SHARED

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def referee():
    """The independent solver that comes with the public benchmark problems."""
    if not (SHARED / "referee.py").exists():
        pytest.skip(ABSENT)
    spec = importlib.util.spec_from_file_location("referee", SHARED / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
