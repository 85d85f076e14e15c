"""A real job store, with the gateway's and the workers' steps taken by hand."""

import base64
import json

import comoga
from comoga.platform.jobs.database import key
from comoga.platform.jobs.dispatch import Dispatcher
from comoga.platform.jobs.listing import JobListing
from comoga.platform.jobs.queue import QUEUES, Piece
from comoga.platform.jobs.store import JobStore
from comoga.platform.jobs.submission import Submission
from comoga.platform.jobs.work import WorkStore
from comoga.platform.rpc.requests import Handling
from comoga.search.checkpoint import Checkpoint
from comoga.search.options import parse_options

PROBLEM = comoga.load({"limits": {"min_pressure": 0}, "nodes": [{"id": "S", "pressure": 1}]})
RESULT = comoga.Result(
    units=PROBLEM.units, feasible=True, cost=0, sizes={}, pressures={}, flows={}, velocities={}
)
LEASE_S = 600


def piece_of(message):
    _, arguments, _ = json.loads(base64.b64decode(json.loads(message)["body"]))
    return Piece(**arguments)


def restore(client, sample):
    """Writes a sample of a store, which is a list of commands."""
    for command, name, *arguments in json.loads(sample.read_text()):
        marked = [{"base85": value} for value in arguments] if command == "SET" else arguments
        packed = [base64.b85decode(a["base85"]) if isinstance(a, dict) else a for a in marked]
        client.execute_command(command, name, *packed)


class Bench:
    def __init__(self, database):
        self.database, self.store, self.listing = database, JobStore(database), JobListing(database)
        self.work, self.dispatcher = WorkStore(database, LEASE_S), Dispatcher(database, LEASE_S)
        with database.connection() as self.redis:
            pass

    def create(self, name="", seed=0, most=100, owner="admin", quota=None, **handling):
        problem = PROBLEM.model_copy(update={"name": name})
        submission = Submission(problem, parse_options(seed=seed), Handling(**handling))
        job = self.store.create(submission, most, owner, quota)
        self.dispatcher.admit()
        return job.id

    def queued(self):
        """The pieces in Celery's queues, in the order in which workers take them."""
        return [piece_of(task) for name in QUEUES for task in self.redis.lrange(key(name), 0, -1)[::-1]]

    def take(self, work=None):
        """The next piece that a worker would lease, if any."""
        self.dispatcher.admit()
        while task := next(filter(None, (self.redis.rpop(key(name)) for name in QUEUES)), None):
            if (work or self.work).claim(piece := piece_of(task)):
                return piece
        return None

    def open_epoch(self, piece, islands, seconds=0.0):
        self.work.open_epoch(piece, Checkpoint((b"",) * islands, tuple(range(islands))), seconds)
        self.dispatcher.send_due(piece.job)

    def finish(self, piece):
        self.work.finish(piece, RESULT, comoga.Progress(), cancelled=False)

    def sweep(self, since_last_s=1.0):
        """What a sweep finds, as kinds by job."""
        self.redis.hset(key("totals"), "swept_at", self.redis.time()[0] - since_last_s)
        found = self.database.run("sweep", 1, LEASE_S)
        self.dispatcher.admit()
        return {job.decode(): kind.decode() for job, kind, _ in found}

    def let_lapse(self, piece, ago_s=1.0):
        self.redis.hset(key("round", piece.job), f"lease:{piece.in_store[2]}", self.redis.time()[0] - ago_s)

    def keys(self):
        return {name.decode() for name in self.redis.keys()}  # noqa: SIM118
