"""How a warning names the many places that it is about."""

from collections.abc import Sequence

from comoga.errors import quoted

MOST_NAMED = 5


def named(noun: str, ids: Sequence[object]) -> str:
    """Such as `node "A"`, or `nodes "A", "B", "C", "D", "E" and 7 more`."""
    more = f" and {len(ids) - MOST_NAMED:,} more" if len(ids) > MOST_NAMED else ""
    return f"{noun}{'s' * (len(ids) > 1)} {', '.join(map(quoted, ids[:MOST_NAMED]))}{more}"


def with_others(count: int, noun: str) -> str:
    """The end of a sentence about the first of `count` such things."""
    return f", and likewise {count - 1:,} more {noun}{'s' * (count > 2)}" if count > 1 else ""
