"""A worker on which a job's name says how it goes wrong."""

import os
import signal

from comoga.sizing.search import Search
from comoga_optimizer.main import main

advance = Search.advance


def poisoned(search, *arguments):
    if search.network.problem.name == "kills":
        os.kill(os.getpid(), signal.SIGKILL)
    if search.network.problem.name == "raises":
        raise MemoryError("no room")
    return advance(search, *arguments)


if __name__ == "__main__":
    Search.advance = poisoned
    main()
