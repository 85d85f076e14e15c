"""Pipes of two pressure tiers that meet without a regulator, so that the low tier gets the high pressure."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from comoga.errors import quoted
from comoga.formats.source import InputWarning, counted
from comoga.formats.tables.naming.tiers import tier_in
from comoga.formats.tables.records import Record, by_table

TieredPipe = tuple[Record, str, tuple[Hashable, Hashable]]
"""With its tier and its ends."""


def joined_tier_warnings(pipes: Iterable[TieredPipe], place_of: Callable[[Any], str]) -> Iterator[str]:
    first: dict[Hashable, TieredPipe] = {}
    clashes = [(first[end], p, end) for p in pipes for end in p[2] if first.setdefault(end, p)[1] != p[1]]
    if clashes:
        one, other, end = clashes[0]
        more = f", and so do others in {counted(len(clashes) - 1, 'more place')}" if len(clashes) > 1 else ""
        yield InputWarning(
            f"pipes of the tiers {quoted(one[1])} and {quoted(other[1])} meet{place_of(end)} without a "
            f"regulator{more}, so they are at one pressure. Put the regulator on that spot",
            pipes=(pipe[0].values.get("id") for clash in clashes for pipe in clash[:2]),
        )


def undrawn_tier_warnings(pipes: list[Record]) -> Iterator[str]:
    """Only names such as LP count, as a column of pressures may give what each pipe is rated for."""
    tiered: list[TieredPipe] = []
    for table, rows in by_table(pipes):
        titled = tier_in(table.grid.title)
        for pipe in rows if titled or table.has("tier") else ():
            values = pipe.values
            tier = tier_in(own) if isinstance(own := values.get("tier"), str) else titled
            if tier and tier.isalpha() and not values.get("closed") and {"from", "to"} <= values.keys():
                tiered.append((pipe, tier, (values["from"], values["to"])))
    return joined_tier_warnings(tiered, lambda node: f" at {quoted(node)}")
