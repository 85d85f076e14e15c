"""Messages for the person at the terminal. Standard output is kept for the answer."""

import sys

from comoga.errors import printable


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def say_compiling() -> None:
    say("Compiling the solver for this processor. Only the first run does this, and it takes about 20 s.")
