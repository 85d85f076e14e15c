import pytest
from hypothesis import settings

from benchmarks.instances import ABSENT, SHARED, load_referee

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def referee():
    """The independent solver that comes with the public benchmark problems."""
    if not (SHARED / "referee.py").exists():
        pytest.skip(ABSENT)
    return load_referee()
