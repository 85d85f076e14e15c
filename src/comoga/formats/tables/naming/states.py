"""Whether a pipe or node is in service, from the words that utilities use for it."""

from enum import Enum, auto
from functools import lru_cache

from comoga.formats.tables.naming.words import Vocabulary, squashed


class State(Enum):
    """From the one that carries gas most surely to the one that least does."""

    LIVE = auto()
    PROPOSED = auto()
    UNKNOWN = auto()
    CLOSED = auto()
    ABANDONED = auto()


_PHRASES = {
    State.ABANDONED: Vocabulary(
        """abandon* decommission* disused removed retired disconnected capped cut_off out_of_service
        out_of_use not_in_service not_in_use inactive deleted demolished cancelled unbuilt mothballed
        stillgelegt* ausser_betrieb nicht_in_betrieb totgelegt inaktiv ruckgebaut hors_service desaffecte*
        inactif fuera_de_servicio de_baja anulad* inactiv[oa] retirad[oa] dismess[oaei] fuori_servizio
        fuori_esercizio abbandonat* inattiv* rimoss* buiten_bedrijf buiten_gebruik buiten_dienst verlaten
        vervallen verwijderd inactief"""
    ),
    State.CLOSED: Vocabulary(
        """closed shut isolated valved_off blanked geschlossen gesperrt abgesperrt fermee
        (?:vanne|robinet)_ferme cerrad[oa] chius[oa] sezionat[oa] intercettat[oa] seccionad[oa]
        isolee? gesloten afgesloten (?:afsluiter|klep|kraan)_dicht (?:schieber|hahn|ventil)_zu"""
    ),
    State.PROPOSED: Vocabulary(
        """proposed planned future under_construction geplant* planung im_bau projet* prevue? proyect*
        propuest* previst[oa] planificad[oa] progett* pianificat* gepland* ontwerp"""
    ),
    State.LIVE: Vocabulary(
        """live existing active open in_service in_use operational operating commissioned installed laid
        built connected in_betrieb bestand aktiv offen vorhanden en_service actif existante? ouverte?
        en_exploitation en_servicio activ[oa] existente abiert[oa] operativ[oa] in_servizio in_esercizio
        attiv[oa] esistente apert[oa] in_bedrijf in_gebruik actief bestaand*"""
    ),
}
# Within a sentence these mean other things, as in "dead end" or "baja presión".
_WHOLE_CELLS = {
    word: state
    for state, words in (
        (State.ABANDONED, "dead oos offline redundant aban abn depose deposee baja"),
        (State.CLOSED, "off close zu ferme dicht"),
        (State.PROPOSED, "new design tosize tobesized neu nouveau neuf nuevo nueva nuovo nuova nieuw"),
        (State.LIVE, "on ok online normal inservice current replaced auf alta"),
    )
    for word in words.split()
}
_INITIALS = dict.fromkeys(("o", "a", "no"), State.LIVE) | dict.fromkeys(
    ("c", "d", "f", "z", "nc"), State.CLOSED
)
_NEGATION = Vocabulary("not non no nicht pas niet")
_NOT_YET = Vocabulary("to_be partly partially part pending proposed planned")


@lru_cache(maxsize=4096)
def state_named(text: str) -> State:
    if whole := _WHOLE_CELLS.get(squashed(text)):
        return whole
    state = next((state for state, phrases in _PHRASES.items() if phrases.is_in(text)), State.UNKNOWN)
    if state is State.LIVE and _NEGATION.is_in(text):
        return State.ABANDONED
    is_hedged = _NOT_YET.is_in(text) or _NEGATION.is_in(text)
    is_idle = state in (State.CLOSED, State.ABANDONED)
    return State.UNKNOWN if is_idle and is_hedged and _PHRASES[state].removed_from(text) else state


def position_named(text: str) -> State:
    """Of a valve, which may go by the initial of open or closed in any language."""
    return _INITIALS.get(squashed(text)) or state_named(text)


def speaks_of_idleness(text: str) -> bool:
    """Whether a remark says that something is closed or out of service."""
    return _PHRASES[State.ABANDONED].is_in(text) or _PHRASES[State.CLOSED].is_in(text)
