"""Creating, finding and deleting jobs."""

from pathlib import Path

import pytest

import comoga
from comoga.platform.rpc.errors import ConflictError, LimitError, NotFoundError
from comoga.platform.rpc.requests import JobFilter
from tests.platform.jobs.bench import RESULT, restore


def test_a_request_id_gives_one_job_of_its_client_until_it_is_deleted(bench):
    first = bench.create(request_id="r")
    assert bench.create(request_id="r", most=1) == first
    with pytest.raises(ConflictError, match=first):
        bench.create(request_id="r", seed=1)
    assert bench.create(request_id="r", owner="other") != first
    bench.store.delete(first)
    assert bench.create(request_id="r", seed=1) != first
    assert bench.create() != bench.create()


def test_the_queue_and_each_client_have_limits_that_ended_jobs_do_not_count_against(bench):
    first = bench.create(owner="a", quota=1)
    with pytest.raises(LimitError, match=r"limit of 1 jobs \(COMOGA_MAX_QUEUE\)"):
        bench.create(most=1)
    bench.create(owner="b", quota=1)
    with pytest.raises(LimitError, match="a is at its quota of 1 jobs"):
        bench.create(owner="a", quota=1)
    bench.store.cancel([first])
    assert bench.store.get(bench.create(most=2, owner="a", quota=1)).state == "queued"


@pytest.mark.parametrize("size", [1, 3, 100])
@pytest.mark.parametrize(
    ("wanted", "numbers"),
    [
        ({}, [6, 5, 4, 3, 2, 1, 0]),
        ({"states": ["cancelled"]}, [6, 3, 0]),
        ({"states": ["queued", "failed"], "name_contains": "ODD"}, [5, 1]),
        ({"labels": {"half": "1"}}, [6, 5, 4]),
        ({"labels": {"half": "1", "odd": "0"}, "states": ["queued"]}, [4]),
        ({"owner": "even"}, [6, 4, 2, 0]),
        ({"owner": "admin"}, [5, 3, 1]),
        ({"labels": {"half": "2"}}, []),
    ],
)
def test_pages_hold_each_job_once_newest_first(bench, size, wanted, numbers):
    ids = [
        bench.create(
            "an odd one" if number % 2 else "even",
            owner="admin" if number % 2 else "even",
            labels={"half": str(number // 4), "odd": str(number % 2)},
        )
        for number in range(7)
    ]
    bench.store.cancel(ids[::3])
    found, token = [], ""
    while True:
        page = bench.listing.page(JobFilter(**wanted), size, token)
        found += [job.id for job in page.jobs]
        assert len(page.jobs) <= size
        bench.create("an odd one that came later")
        if not (token := page.next_token):
            break
    assert found == [ids[number] for number in numbers]


def test_a_rare_job_is_found_behind_many_others(bench):
    rare = bench.create("rare")
    for _ in range(120):
        bench.store.cancel([bench.create()])
    assert [job.id for job in bench.listing.page(JobFilter(name_contains="rare"), 5, "").jobs] == [rare]


def test_only_jobs_that_ended_expire(bench):
    ended, waiting = bench.create(), bench.create()
    bench.finish(bench.take())
    bench.store.expire(3600)
    assert bench.store.answer(bench.store.get(ended)) == RESULT
    bench.store.expire(0)
    with pytest.raises(NotFoundError):
        bench.store.get(ended)
    assert bench.store.get(waiting).state == "queued"


def test_jobs_stored_in_format_1_still_open(bench):
    restore(bench.redis, Path(__file__).parent / "store-1.json")
    queued, done = bench.listing.every(JobFilter())
    assert (done.state, done.options.seed, done.progress.evaluations) == ("succeeded", 3, 500)
    assert (done.owner, done.priority, done.labels, done.question) == ("admin", 0, {}, "size")
    result = bench.store.answer(done)
    assert comoga.check(bench.store.problem(done.id), result.sizes).cost == result.cost
    assert bench.take().job == queued.id


def test_half_run_jobs_of_format_1_go_on_with_the_islands_that_they_lack(bench):
    restore(bench.redis, Path(__file__).parent / "store-1-half-run.json")
    assert bench.sweep() == {}
    due = sorted(
        (bench.store.get(piece.job).name, piece.epoch, piece.in_store[2]) for piece in bench.queued()
    )
    in_mid_epoch = [("in mid-epoch", 1, island) for island in range(4)]
    assert due == [("between epochs", 1, -1), ("cancelled", 1, -1), *in_mid_epoch]
    for job in bench.listing.every(JobFilter()):
        bench.store.delete(job.id)
    assert bench.keys() == {"comoga:totals"}
