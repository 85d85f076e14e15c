"""What all callers of one gateway share: the job store, the evaluators, and the threads that wait on them."""

from comoga.platform.jobs.database import PROBE_TIMEOUT_S, Database
from comoga.platform.jobs.dispatch import Dispatcher
from comoga.platform.jobs.listing import JobListing
from comoga.platform.jobs.store import JobStore
from comoga.platform.rpc.errors import UnavailableError
from comoga.platform.rpc.remote_evaluator import EvaluatorPool
from comoga.platform.serving.settings import Settings
from comoga_gateway.changes import Changes
from comoga_gateway.executors import Executors


class Backend:
    """Made on the event loop."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.address = settings, settings.store_address()
        self.probed_database = Database(self.address, PROBE_TIMEOUT_S)
        self.probed_database.check_at_start()
        database = Database(self.address)
        self.store, self.listing = JobStore(database), JobListing(database)
        self.dispatcher = Dispatcher(database, settings.lease)
        self.evaluators = EvaluatorPool(settings.evaluators, settings.credentials)
        self.executors = Executors()
        self.changes = Changes(self.store, settings.max_watchers)
        self.is_draining = False

    def check_not_draining(self) -> None:
        if self.is_draining:
            raise UnavailableError("the gateway is stopping")

    async def check_ready(self) -> None:
        """Raises `UnavailableError`, saying why, unless jobs can be stored."""
        self.check_not_draining()
        await self.executors.probes(self.probed_database.check_ready)

    async def expire(self) -> None:
        if self.settings.retention is not None:
            await self.executors.store(self.store.expire, self.settings.retention)

    def drain(self) -> None:
        """Sends the watchers away, to come back to another gateway."""
        self.is_draining = True
        self.changes.wake_all()
