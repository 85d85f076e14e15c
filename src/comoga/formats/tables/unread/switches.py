"""Columns and words that may turn a pipe or a valve off, though they are no status that comoga reads."""

from collections.abc import Sequence

from comoga.formats.tables.cells import Cell, is_flag
from comoga.formats.tables.naming.states import State, state_named
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.unread.harmless import OTHER_SUBJECTS
from comoga.formats.tables.unread.likeness import is_for_the_records

_SWITCHES = Vocabulary("include* exclude* use used in_model ignore* active enabled open built gassed")
_BARE_FLAGS = Vocabulary("flag on on_off ok keep valid select* model calc* switch y_n yes_no")
_POSITIONS = Vocabulary("*position pos normalpos* norm_pos *stellung stand posicion posizione")
_OPEN_AND_SHUT = ({"o", "c"}, {"a", "c"}, {"o", "f"}, {"o", "z"}, {"a", "z"}, {"o", "d"}, {"no", "nc"})
"""Their initials in each language, and normally open and normally closed."""
_LAST_DAY = Vocabulary(
    """(?:end|expiry|removal|retirement|closure)_(?:date|year) (?:date|year)_(?:end|ended|to|expired) enddate
    valid_(?:to|until) gultig_bis enddatum date_(?:de_)?(?:fin|depose) fecha_(?:de_)?(?:fin|baja) data_fine
    einddatum"""
)


def is_switch(name: str, cells: Sequence[Cell]) -> bool:
    """Whether it holds yes and no, under a name that speaks of use or says nothing at all."""
    if not _SWITCHES.is_in(name) and not _BARE_FLAGS.is_whole(name):
        return False
    codes = _codes(cells)
    return len(codes) > (0 if _SWITCHES.is_in(name) else 1) and all(map(is_flag, codes))


def is_position(name: str, cells: Sequence[Cell], *, of_valves: bool) -> bool:
    """Whether it tells open from shut, by words or their initials. For valves, any yes and no may."""
    if of_valves and cells and _POSITIONS.is_in(name):
        return any(len(code) <= 2 or state_named(code) is State.CLOSED for code in _codes(cells))
    if OTHER_SUBJECTS.is_in(name) or not 2 <= len(codes := _codes(cells)) <= 3:
        return False
    states = set(map(state_named, codes))
    is_worded = State.UNKNOWN not in states and State.LIVE in states and len(states) > 1
    if is_for_the_records(name):
        return is_worded
    return is_worded or codes in _OPEN_AND_SHUT or (of_valves and codes == {"0", "1"})


def may_shut_a_pipe(name: str, cells: Sequence[Cell]) -> bool:
    """For a table that names pipes and is not read. `Open` and `Closed` alone may be said of jobs."""
    is_coded = _codes(cells) in (*_OPEN_AND_SHUT, {"nc"})
    is_named = _POSITIONS.is_in(name) and is_position(name, cells, of_valves=True)
    return is_coded or is_named or is_switch(name, cells)


def is_last_day(name: str) -> bool:
    return _LAST_DAY.is_in(name)


def _codes(cells: Sequence[Cell]) -> set[str]:
    return {text.removesuffix(".0").casefold() for text in set(map(str, cells))}
