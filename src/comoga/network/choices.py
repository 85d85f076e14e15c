"""Which sizes a pipe, or a group of pipes, may take."""

from collections.abc import Iterable, Sequence

Choice = str | None
"""A catalogue id, or `None` for a pipe left unbuilt."""


def pipe_choices(
    existing: str | None, sizes: Iterable[str] | None, optional: bool, for_sale: Sequence[str]
) -> frozenset[Choice]:
    if existing is not None:
        return frozenset([existing, *(sizes or ())])
    return frozenset([*(for_sale if sizes is None else sizes), *([None] if optional else [])])
