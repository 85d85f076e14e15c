"""PE pipe is sold by its outside diameter, which, read as a bore, overstates what the pipe carries."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from comoga.formats.source import InputWarning

_ONLY_OUTSIDE_MM = {63, 90, 110, 140, 160, 180, 280, 315, 355, 560, 630}
_ALSO_NOMINAL_BORES_MM = {20, 25, 32, 40, 50, 75, 125, 200, 225, 250, 400, 450, 500}
_SELDOM_BORES_MM = {125, 225}
_BORE_OF_PE110_MM = 90


def doubt_bores(
    place: str, diameters_mm: Iterable[float], settling: str | None = "rename the column to bore"
) -> Iterator[InputWarning]:
    distinct = {round(diameter, 3) for diameter in diameters_mm}
    if any(diameter % 1 for diameter in distinct):
        distinct.discard(_BORE_OF_PE110_MM)
    standard = distinct & (_ONLY_OUTSIDE_MM | _ALSO_NOMINAL_BORES_MM)
    is_telling = distinct & _ONLY_OUTSIDE_MM or (distinct == standard and distinct & _SELDOM_BORES_MM)
    if is_telling and 2 * len(standard) >= len(distinct):
        yield InputWarning(
            f"{place}: the diameters {', '.join(f'{one:g}' for one in sorted(standard))} mm are standard "
            "outside diameters of PE pipe, but were read as bores, which overstates pressures. Give the "
            "inside diameters" + (f" or, if these are they, {settling}" if settling else "")
        )


def are_plastic_sizes(diameters_mm: Iterable[float]) -> bool:
    """Whether PE is sold in all of them, and two or more are the bore of no other pipe."""
    distinct = set(diameters_mm)
    return distinct <= _ONLY_OUTSIDE_MM | _ALSO_NOMINAL_BORES_MM and len(distinct & _ONLY_OUTSIDE_MM) > 1


def outside_diameters_among(entries: Iterable[Mapping[str, Any]]) -> list[float]:
    """The diameters of a catalogue in mm, if it says nothing more of them and they are all PE's sizes."""
    bare = [
        diameter
        for entry in entries
        if isinstance(diameter := entry.get("diameter"), int | float)
        and entry.keys().isdisjoint(("outside_diameter", "sdr", "wall", "material"))
        # Where the id holds the number, it is that of a pipe's own bore, or is doubted for what it says.
        and not re.search(rf"(?i)^{diameter:g} mm|pe\W?{diameter:g}", str(entry.get("id")))
    ]
    return bare if are_plastic_sizes(bare) else []
