import pyogrio
import pytest

from tests.formats.test_walk_throughs import follow, run  # noqa: F401


@pytest.mark.slow
def test_the_walk_through_prints_what_it_shows(run):  # noqa: F811
    follow("tutorials/two-tier-town.md", run)
    _, _, _, (ids, sizes) = pyogrio.raw.read("design.gpkg", layer="pipes", columns=["id", "size"])
    by_id = dict(zip(ids, sizes, strict=True))
    assert by_id["East spur"] == "unbuilt"
    assert [name for name in by_id if name.startswith("High Street")] == [
        f"High Street_{n}" for n in range(1, 12)
    ]
