"""Pieces of work: their tasks, their leases, and the sweep."""

import time
from contextlib import suppress
from random import Random

import pytest

from comoga.errors import InputError
from comoga.platform.jobs.database import StoreFullError, key
from comoga.platform.jobs.queue import Piece
from comoga.platform.jobs.work import SupersededError, WorkStore
from comoga.platform.rpc.errors import DamagedError, NotFoundError
from comoga.platform.rpc.requests import JobFilter
from comoga.search.checkpoint import Checkpoint, Progress
from tests.platform.jobs.bench import LEASE_S


def started(bench, islands):
    job = bench.create()
    bench.open_epoch(Piece(job, 0), islands)
    bench.redis.delete(key("express"))
    return job


def test_the_queue_holds_one_task_for_each_piece_that_is_due(bench):
    job = bench.create()
    assert bench.queued() == [Piece(job, 0)]
    bench.open_epoch(bench.take(), islands=3)
    bench.sweep(), bench.sweep(), bench.sweep()
    assert bench.queued() == [Piece(job, 1, island) for island in range(3)]
    for _ in range(3):
        bench.work.store_island(bench.take(), b"", 0)
    bench.dispatcher.send_due(job)
    assert bench.queued() == [Piece(job, 1)]
    bench.store.delete(job)
    assert bench.queued() == []


def test_a_worker_reads_only_its_own_island_of_a_checkpoint(bench):
    job, islands = bench.create(), (b"first", bytes(1 << 20), b"third")
    bench.work.open_epoch(bench.take(), Checkpoint(islands, (0, 2), progress=Progress(seconds=1.5)), 0)
    sent = bench.redis.info("stats")["total_net_output_bytes"]
    assert [bench.work.island(Piece(job, 1, n), n) for n in (0, 2)] == [(b"first", 1.5), (b"third", 1.5)]
    assert bench.redis.info("stats")["total_net_output_bytes"] - sent < 10_000
    bench.redis.delete(key("round", job))
    assert bench.work.island(Piece(job, 1, 2), 2) == (b"third", 1.5)
    bench.redis.delete(key("checkpoint", job))
    with pytest.raises(DamagedError, match="checkpoint is missing"):
        bench.work.island(Piece(job, 1, 2), 2)


def test_only_two_jobs_start_for_each_worker(bench):
    ids = [bench.create() for _ in range(9)]
    assert [piece.job for piece in bench.queued()] == ids[:2]
    for _ in range(3):
        WorkStore(bench.database, LEASE_S).heartbeat(None)
    bench.sweep()
    assert [piece.job for piece in bench.queued()] == ids[:6]


@pytest.mark.parametrize(("priority", "passes"), [(0, 41), (1, 50)])
def test_a_stream_of_short_jobs_passes_a_long_one_only_for_a_while_unless_it_has_priority(
    bench, priority, passes
):
    long, short = started(bench, islands=2), 0
    while short < 50:
        bench.create(priority=priority)
        if (piece := bench.take()).job == long:
            break
        bench.finish(piece)
        short += 1
    assert short == passes


def test_a_piece_is_stored_once_by_whoever_brings_it_first(bench):
    job, heir = started(bench, islands=1), WorkStore(bench.database, LEASE_S)
    piece = bench.take()
    assert heir.claim(piece) is None
    bench.let_lapse(piece)
    assert bench.sweep() == {job: "silent"}
    assert bench.take(heir) == piece
    bench.work.store_island(piece, b"first", 0)
    with pytest.raises(SupersededError):
        heir.store_island(piece, b"second", 0)
    assert bench.work.advanced(bench.take()) == {0: b"first"}


def test_a_heartbeat_keeps_a_lease_and_an_outage_of_the_store_counts_against_no_one(bench):
    job = started(bench, islands=1)
    piece = bench.take()
    bench.let_lapse(piece)
    bench.work.heartbeat(piece)
    assert bench.sweep() == {}
    bench.let_lapse(piece, ago_s=400)
    assert bench.sweep(since_last_s=1000) == bench.sweep() == {}
    bench.let_lapse(piece)
    assert bench.sweep() == {job: "silent"}


def test_a_task_that_is_missing_at_two_sweeps_is_sent_again(bench):
    job = started(bench, islands=3)
    bench.redis.rpop(key("pieces"))
    assert (bench.sweep(), bench.sweep()) == ({}, {job: "lost"})
    assert [piece.island for piece in bench.queued()] == [1, 2, 0]
    assert bench.work.claim(Piece(job, 1, 0)).attempt == 1


def test_a_piece_that_failed_is_tried_alone_and_fails_its_job_at_the_fourth_attempt(bench):
    job = started(bench, islands=9)
    for _ in range(4):
        piece = bench.take()
        assert piece.island == 0
        bench.work.give_back(piece, 0, "it was lost")
    failed = bench.store.get(job)
    assert failed.error == "gave up after 4 attempts at one step; in the last, it was lost"
    assert (failed.state, bench.queued()) == ("failed", [])


def test_many_workers_dying_at_once_do_not_fail_a_job(bench):
    job = started(bench, islands=9)
    for piece in [bench.take() for _ in range(9)]:
        bench.let_lapse(piece)
    bench.sweep()
    while (piece := bench.take()).island is not None:
        bench.work.store_island(piece, b"done", 0)
    assert (len(bench.work.advanced(piece)), bench.store.get(job).state) == (9, "running")


def test_an_epoch_lasts_as_long_as_some_piece_of_it_runs(bench):
    job, began = started(bench, islands=2), time.monotonic()
    time.sleep(0.2)  # waiting for a worker
    for piece in (bench.take(), bench.take()):
        bench.work.store_island(piece, b"", 0.1)
    assert 0.0999 < bench.work.claim(Piece(job, 1)).epoch_seconds < time.monotonic() - began - 0.099


def test_cancelling_skips_the_islands_that_nobody_holds(bench):
    job = started(bench, islands=3)
    held = bench.take()
    bench.store.cancel([job])
    assert (bench.work.is_cancelled(held), bench.queued(), bench.take()) == (True, [], None)
    bench.work.store_island(held, b"cut short", 0)
    assert bench.work.advanced(bench.take()) == {0: b"cut short"}


def test_in_a_full_store_the_oldest_job_and_cancelled_ones_go_on(bench):
    for _ in range(2):
        WorkStore(bench.database, LEASE_S).heartbeat(None)
    ids = [bench.create() for _ in range(3)]
    pieces = [bench.take() for _ in ids]
    bench.redis.config_set("maxmemory", 100_000)
    for piece in pieces:
        bench.open_epoch(piece, islands=1)
    bench.store.cancel([ids[2]])
    bench.dispatcher.admit()
    assert bench.queued() == [Piece(ids[2], 1), Piece(ids[0], 1, 0)]
    with pytest.raises(StoreFullError):  # which is not this job's fault, so it waits
        bench.work.store_island(Piece(ids[0], 1, 0), bytes(60_000), 0)


def test_a_job_may_take_half_of_the_store(bench):
    started(bench, islands=2)
    bench.redis.config_set("maxmemory", 10 << 20)
    bench.work.store_island(bench.take(), bytes(3 << 20), 0)
    with pytest.raises(InputError, match=r"needs at least 6\.0 MiB.*10\.0 MiB\. Ask .* raise maxmemory"):
        bench.work.store_island(bench.take(), bytes(3 << 20), 0)


@pytest.mark.parametrize("name", ["round:{}", "admitted", "state:running", "totals", "pieces", "workers"])
def test_a_lost_key_that_can_be_worked_out_again_costs_nothing(bench, name):
    job = started(bench, islands=2)
    bench.work.store_island(bench.take(), b"done", 0)
    bench.redis.delete(key(name.format(job)))
    bench.sweep(), bench.sweep()
    while (piece := bench.take()).island is not None:
        bench.work.store_island(piece, b"done", 0)
    assert len(bench.work.advanced(piece)) == 2
    assert [job.state for job in bench.listing.every(JobFilter())] == ["running"]


@pytest.mark.parametrize(("name", "value"), [("job", None), ("job", "text"), ("round", "text")])
def test_a_damaged_job_ends_alone(bench, name, value):
    damaged, sound = started(bench, islands=2), started(bench, islands=1)
    bench.redis.delete(key(name, damaged))
    if value:
        bench.redis.set(key(name, damaged), value)
    assert [job.id for job in bench.listing.every(JobFilter())][:1] == [sound]
    assert bench.sweep() == {damaged: "damaged"}
    assert bench.take().job == sound
    if name == "job":
        with pytest.raises(NotFoundError):
            bench.store.get(damaged)
    else:
        assert "its keys in the job store are damaged: WRONGTYPE" in bench.store.get(damaged).error


@pytest.mark.parametrize("seed", range(12))
def test_whatever_happens_every_job_ends_and_deleting_leaves_nothing(bench, seed):
    random, held = Random(seed), []
    ids = [bench.create(request_id=str(n), owner=f"c{n % 2}", labels={"n": str(n)}) for n in range(4)]

    def complete(piece):
        with suppress(SupersededError):
            if piece.island is not None:
                bench.work.store_island(piece, b"", 0)
            elif piece.epoch >= 3 or (piece.epoch and bench.work.is_cancelled(piece)):
                bench.finish(piece)
            else:
                bench.open_epoch(piece, random.randint(0, 4))

    steps = {
        "take": lambda: held.extend(filter(None, [bench.take()])),
        "complete": lambda: held and complete(held.pop(random.randrange(len(held)))),
        "give back": lambda: held and bench.work.give_back(random.choice(held), 0, "lost"),
        "lose a task": lambda: bench.redis.rpop(key(random.choice(["express", "pieces"]))),
        "sweep": bench.sweep,
        "cancel": lambda: ids and bench.store.cancel([random.choice(ids)]),
        "delete": lambda: ids and bench.store.delete(ids.pop()),
    }
    for step in random.choices(list(steps), [40, 30, 12, 5, 10, 2, 1], k=150):
        steps[step]()
    while piece := (held.pop() if held else bench.take() or (bench.sweep(), bench.sweep(), bench.take())[2]):
        complete(piece)
    assert all(bench.store.get(job).ended for job in ids)
    for job in ids:
        bench.store.delete(job)
    assert bench.keys() == {"comoga:totals"}
