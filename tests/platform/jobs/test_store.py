import base64
import json
import time
from collections import Counter
from pathlib import Path
from random import Random

import pytest

import comoga
from comoga.platform.jobs.queue import QUEUE, TurnQueue
from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.work import Effort, WorkStore
from comoga.platform.rpc.errors import ConflictError, LimitError, NotFoundError
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import parse_options

PROBLEM = comoga.load({"limits": {"min_pressure": 0}, "nodes": [{"id": "S", "pressure": 1}]})
RESULT = comoga.Result(
    units=PROBLEM.units, feasible=True, cost=0, sizes={}, pressures={}, flows={}, velocities={}
)
SECOND = Effort(1.0, 1.0)


@pytest.fixture
def store(database):
    return JobStore(database)


@pytest.fixture
def work(database):
    return WorkStore(database, lease_s=600)


def create(store, name="", request_id="", seed=0, most=100):
    return store.create(
        PROBLEM.model_copy(update={"name": name}), parse_options(seed=seed), request_id, most
    ).id


def open_epoch(work, piece, islands, effort=SECOND):
    return work.open_round(piece, Checkpoint((b"",) * islands, tuple(range(islands))), effort)


def finish(work, piece):
    return work.finish(piece, RESULT, comoga.Progress(), SECOND)


def lose(work, piece):
    work.abandon(piece, "it was lost", 0)
    assert work.reap() == [(piece.job_id, "it was lost")]


def keys(database):
    with database.connection() as client:
        return {key.decode() for key in client.keys()}  # noqa: SIM118


def test_a_request_id_gives_one_job_until_it_is_deleted(store):
    first = create(store, request_id="r")
    assert create(store, request_id="r", most=1) == first
    with pytest.raises(ConflictError, match=first):
        create(store, request_id="r", seed=1)
    store.delete(first)
    assert create(store, request_id="r", seed=1) != first
    assert create(store) != create(store)


def test_the_queue_has_a_limit_that_ended_jobs_do_not_count_against(store):
    first = create(store, most=1)
    with pytest.raises(LimitError, match=r"limit of 1 jobs \(COMOGA_MAX_QUEUE\)"):
        create(store, most=1)
    store.cancel(first)
    assert store.get(create(store, most=1)).state == "queued"


@pytest.mark.parametrize("size", [1, 2, 3, 7, 100])
@pytest.mark.parametrize(("states", "name"), [((), ""), (("cancelled",), ""), (("queued", "failed"), "ODD")])
def test_pages_hold_each_job_once_newest_first(store, size, states, name):
    ids = [create(store, "an odd one" if number % 2 else "even") for number in range(7)]
    for job_id in ids[::3]:
        store.cancel(job_id)
    jobs = [store.get(job_id) for job_id in reversed(ids)]
    wanted = [job for job in jobs if (not states or job.state in states) and name.lower() in job.name]
    found, token = [], ""
    while True:
        page = store.page(states, name, size, token)
        found += page.jobs
        assert len(page.jobs) <= size
        create(store, "an odd one that came later")
        if not (token := page.next_token):
            break
    assert found == wanted


def test_a_piece_whose_lease_was_lost_stores_nothing(store, work):
    create(store)
    open_epoch(work, work.claim(), islands=1)
    frozen = work.claim()
    lose(work, frozen)
    heir = work.claim()
    assert (heir.island, heir.attempt) == (0, 2)
    assert not work.store_island(frozen, b"stale", SECOND)
    assert work.store_island(heir, b"fresh", SECOND)
    assert not work.store_island(heir, b"twice", SECOND)
    closing = work.claim()
    assert (closing.island, work.advanced(closing), work.claim()) == (None, {0: b"fresh"}, None)


def test_a_heartbeat_keeps_a_lease_that_would_run_out(database, store, work):
    create(store), create(store)
    hasty = WorkStore(database, lease_s=0)
    kept, lost = hasty.claim(), hasty.claim()
    work.heartbeat("worker", kept)
    assert work.reap() == [(lost.job_id, "its worker died or stopped answering")]


def test_a_suspect_piece_is_tried_alone_and_fails_its_job_at_the_fourth_attempt(store, work):
    job_id = create(store)
    open_epoch(work, work.claim(), islands=9)
    lose(work, work.claim())
    for attempt in (2, 3, 4):
        piece = work.claim()
        assert (piece.island, piece.attempt, work.claim()) == (0, attempt, None)
        lose(work, piece)
    job = store.get(job_id)
    assert (job.state, job.error) == (
        "failed",
        "gave up after 4 attempts at one step; in the last, it was lost",
    )
    assert work.claim() is None


def test_many_workers_dying_at_once_do_not_fail_a_job(store, work):
    job_id = create(store)
    open_epoch(work, work.claim(), islands=9)
    for piece in [work.claim() for _ in range(9)]:
        lose(work, piece)
    while (piece := work.claim()).island is not None:
        work.store_island(piece, b"done", SECOND)
    assert len(work.advanced(piece)) == 9
    assert store.get(job_id).state == "running"


def test_jobs_share_worker_time_evenly_whatever_their_pieces(store, work):
    shapes = {create(store): shape for shape in ((9, 0.4), (1, 0.4), (3, 0.05))}
    had = Counter()
    for _ in range(600):
        piece = work.claim()
        islands, seconds = shapes[piece.job_id]
        if piece.island is None:
            open_epoch(work, piece, islands, Effort(0, 0))
        else:
            work.store_island(piece, b"", Effort(seconds, seconds))
            had[piece.job_id] += seconds
    assert max(had.values()) - min(had[job_id] for job_id in shapes) < 0.81
    newcomer = create(store)
    assert any(work.claim().job_id == newcomer for _ in range(10))


def test_a_stream_of_new_jobs_does_not_starve_an_old_one(store, work):
    old = create(store)
    open_epoch(work, work.claim(), islands=9)
    create(store)
    for _ in range(20):
        create(store)
        if (piece := work.claim()).job_id == old:
            return
        finish(work, piece)
    pytest.fail("the old job never had another turn")


def test_an_epoch_lasts_as_long_as_some_piece_of_it_runs(store, work):
    create(store)
    open_epoch(work, work.claim(), islands=2, effort=Effort(0, 0))
    began = time.monotonic()
    time.sleep(0.2)  # waiting for a worker
    for piece in (work.claim(), work.claim()):
        work.store_island(piece, b"", Effort(0.1, 0.1))
    assert 0.0999 < work.claim().epoch_seconds < time.monotonic() - began - 0.099


def test_cancelling_skips_the_islands_that_nobody_holds(store, work):
    job_id = create(store)
    open_epoch(work, work.claim(), islands=3)
    held = work.claim()
    store.cancel(job_id)
    assert (work.is_wanted(held), work.claim()) == (False, None)
    work.store_island(held, b"cut short", SECOND)
    closing = work.claim()
    assert (closing.cancelled, work.advanced(closing)) == (True, {0: b"cut short"})


def test_only_jobs_that_ended_expire(store, work):
    ended, waiting = create(store), create(store)
    finish(work, work.claim())
    store.expire(3600)
    assert store.result(ended) == RESULT
    store.expire(0)
    with pytest.raises(NotFoundError):
        store.get(ended)
    assert store.get(waiting).state == "queued"


@pytest.mark.parametrize("seed", range(25))
def test_whatever_happens_every_job_ends_and_deleting_leaves_nothing(database, store, work, seed):
    random, held = Random(seed), []
    ids = [create(store, request_id=str(number)) for number in range(4)]

    def complete(piece):
        if piece.island is not None:
            work.store_island(piece, b"", SECOND)
        elif piece.round >= 3 or (piece.cancelled and piece.round):
            finish(work, piece)
        else:
            open_epoch(work, piece, random.randint(0, 4))

    for step in random.choices(["claim", "complete", "lose", "cancel", "delete"], [40, 30, 12, 2, 1], k=150):
        if step == "claim":
            held += filter(None, [work.claim(random.choice(["", "", *ids]))])
        elif step == "complete" and held:
            complete(held.pop(random.randrange(len(held))))
        elif step == "lose" and held:
            work.abandon(random.choice(held), "lost", 0)
            work.reap()
        elif step == "cancel" and ids:
            store.cancel(random.choice(ids))
        elif step == "delete" and ids:
            store.delete(ids.pop())
    while piece := (held.pop() if held else work.claim()):
        complete(piece)
    assert all(store.get(job_id).ended for job_id in ids)
    for job_id in ids:
        store.delete(job_id)
    assert keys(database) == {"comoga:totals"}


def test_the_queue_is_topped_up_to_what_the_workers_can_take(database, store, work):
    queue = TurnQueue(database)
    assert queue.top_up() == 0
    for _ in range(5):
        create(store)
    for worker in "abc":
        work.heartbeat(worker, None)
    assert (queue.top_up(), queue.top_up()) == (3, 0)
    with database.connection() as client:
        assert json.loads(client.rpop(QUEUE))["content-type"] == "application/json"
    assert queue.top_up() == 1


def test_jobs_stored_in_format_1_still_open(database, store, work):
    with database.connection() as client:
        for command, key, *arguments in json.loads((Path(__file__).parent / "store-1.json").read_text()):
            client.execute_command(
                command, key, *(base64.b85decode(a) if command == "SET" else a for a in arguments)
            )
    queued, done = store.page((), "", 10, "").jobs
    assert (done.state, done.options.seed, done.progress.evaluations) == ("succeeded", 3, 500)
    result = store.result(done.id)
    assert comoga.check(store.problem(done.id), result.sizes).cost == result.cost
    assert work.claim().job_id == queued.id
