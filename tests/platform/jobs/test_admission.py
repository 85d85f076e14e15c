from math import inf

from hypothesis import given
from hypothesis import strategies as st

from comoga.platform.jobs.admission import JOBS_PER_WORKER, Entry, choose


def job(name, order=0, owner="a", priority=0, seconds=10.0, state_bytes=0):
    return Entry(name, order, owner, priority, seconds, state_bytes)


def started(running, waiting, workers=1, free_bytes=inf):
    return [admission.id for admission in choose(running, waiting, workers, free_bytes)]


FULL = [job("first"), job("second")]


def test_equal_jobs_start_in_their_order_two_for_each_worker():
    waiting = [job(str(order), order) for order in reversed(range(9))]
    assert started([], waiting, workers=0) == ["0", "1"]
    assert started(FULL, waiting) == []
    assert started(FULL, waiting, workers=2) == ["0", "1"]


def test_clients_take_turns_whoever_came_first():
    waiting = [*(job(f"a{n}", n) for n in range(9)), *(job(f"b{n}", 9 + n, "b") for n in range(9))]
    assert started([], waiting, workers=2) == ["a0", "b0", "a1", "b1"]
    assert started(FULL, waiting) == ["b0"]


def test_a_higher_priority_starts_at_once_and_goes_ahead_on_the_workers():
    (urgent,) = choose(FULL, [job("usual", 1), job("urgent", 2, priority=1)], 1, inf)
    assert (urgent.id, urgent.express_s > 1e6) == ("urgent", True)
    assert started([job("x", priority=5), job("y", priority=5)], [job("other", owner="b")]) == []


def test_a_small_job_passes_large_ones_but_only_for_a_while():
    waiting = [job("large", 1), *(job(f"small{n}", 2 + n, seconds=1) for n in range(5))]
    chosen = choose(FULL, waiting, 1, inf)
    assert [(one.id, one.express_s) for one in chosen] == [("small0", 60), ("small1", 60)]


def test_small_jobs_do_not_take_the_place_of_a_large_one_that_they_passed():
    small = [job(f"small{n}", 2 + n, seconds=1) for n in range(3)]
    assert started([job("first"), *small[:2]], [job("large", 1), small[2]]) == ["large"]
    assert started([job("first"), *small[:2]], [job("later", 9)]) == []


def test_jobs_start_only_while_the_store_has_room_but_one_always_does():
    waiting = [job(str(order), order, state_bytes=60) for order in range(4)]
    assert started([], waiting, workers=2, free_bytes=130) == ["0", "1"]
    assert started([], waiting, workers=2, free_bytes=-1) == ["0"]


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(-1, 1), st.floats(0, 1e4)), max_size=30))
def test_every_job_starts_in_the_end_and_few_alike_run_at_once(kinds):
    waiting, running = {str(n): job(str(n), n, *kind) for n, kind in enumerate(kinds)}, []
    while waiting or running:
        running += [waiting.pop(name) for name in started(running, list(waiting.values()))]
        assert max(sum(one[2:] == other[2:] for other in running) for one in running) <= JOBS_PER_WORKER
        running.pop(0)
