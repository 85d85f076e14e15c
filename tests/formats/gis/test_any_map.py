"""Features thrown onto a small grid, so that they touch, cross and coincide in every way."""

from random import Random

import pytest
import shapely

from comoga.errors import InputError
from tests.formats.gis.maps import feature, layer, main, on_grid, point, read

POINTS = (
    {"demand": 3},
    {"demand": 5, "elevation": 12},
    {},
    {"type": "valve", "status": "closed"},
    {"type": "check valve"},
    {"type": "governor", "outlet_pressure": 50},
    {"type": "governor", "outlet_pressure": 40, "status": "abandoned"},
    {"type": "compressor", "ratio": 1.1},
    {"pressure": 1900},
)
LINES = (
    {},
    {},
    {},
    {"tier": "LP"},
    {"status": "closed"},
    {"type": "regulator", "outlet_pressure": 60},
    {"from": "Gate"},
)


def random_map(random):
    def spot():
        return 20 * random.randrange(3) + random.choice((0, 0, 0, 0.05, 4)), 20 * random.randrange(3)

    features = [point("Gate", 0, 0, pressure=2000), main("Main", (0, 0), (40, 0))]
    for number in range(random.randrange(5)):
        route = [spot() for _ in range(random.choice((2, 2, 3)))]
        features.append(main(f"L{number}", *route, **random.choice(LINES)))
    if random.random() < 0.2:
        features.append(feature("MultiLineString", [on_grid([spot(), spot()]) for _ in range(2)], bore=50))
    return features + [point(f"X{n}", *spot(), **random.choice(POINTS)) for n in range(random.randrange(5))]


def check_map(folder, seed):
    """Whether it opened. If so, no load or pipe was lost, and each pipe's route runs between its nodes."""
    features = random_map(Random(seed))
    try:
        problem = read(layer(folder, *features)).problem
    except InputError:
        return False
    assert sum(node.demand or 0 for node in problem.nodes) == sum(
        one["properties"].get("demand", 0) for one in features
    )
    mains = [one for one in features if "bore" in one["properties"] and "type" not in one["properties"]]
    drawn = sum(shapely.geometry.shape(one["geometry"]).length for one in mains)
    assert sum(pipe.length for pipe in problem.pipes) == pytest.approx(drawn, abs=0.5)
    at = {node.id: (node.x, node.y) for node in problem.nodes}
    for pipe in (pipe for pipe in problem.pipes if "Gate" not in (pipe.start, pipe.end)):
        assert [*at[pipe.start], *at[pipe.end]] == pytest.approx(
            [*pipe.geometry[0], *pipe.geometry[-1]], abs=0.25
        )
    return True


@pytest.mark.slow
def test_a_map_is_refused_plainly_or_read_whole(tmp_path):
    assert sum(check_map(tmp_path, seed) for seed in range(80)) > 40
