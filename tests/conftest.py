import pytest
from hypothesis import settings

from benchmarks.problems.instances import ABSENT, SHARED, load_referee

SKIPPED = "comoga/skipped"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def referee():
    """The independent solver that comes with the public benchmark problems."""
    if not (SHARED / "referee.py").exists():
        pytest.skip(ABSENT)
    return load_referee()


def pytest_addoption(parser):
    parser.addoption(
        "--last-skipped", action="store_true", help="run only the tests that the last run skipped"
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("--last-skipped"):
        skipped = set(config.cache.get(SKIPPED, []))
        items[:] = [item for item in items if item.nodeid in skipped]


def pytest_terminal_summary(terminalreporter, config):
    config.cache.set(SKIPPED, [report.nodeid for report in terminalreporter.stats.get("skipped", [])])


def pytest_sessionfinish(session, exitstatus):
    if session.config.getoption("--last-skipped") and exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        session.exitstatus = pytest.ExitCode.OK
