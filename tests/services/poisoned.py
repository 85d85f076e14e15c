"""A worker or an evaluator on which a job's name says how it goes wrong."""

import os
import signal

from comoga.hydraulics.evaluator import Solver
from comoga.search.search import Search


def poison(kind, method, part):
    healthy = getattr(kind, method)

    def poisoned(self, *arguments, **options):
        if self.network.problem.name == f"kills {part}":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.network.problem.name == f"raises in {part}":
            raise MemoryError("no room")
        return healthy(self, *arguments, **options)

    setattr(kind, method, poisoned)


if __name__ == "__main__":
    if "COMOGA_EVALUATOR_PORT" in os.environ:
        from comoga_evaluator.main import main

        poison(Solver, "simulate", "evaluators")
    else:
        from comoga_optimizer.main import main

        poison(Search, "advance", "workers")
    main()
