"""Which of the columns and tables that are not read look as if they could change the answer."""

import re
from difflib import get_close_matches

from comoga.errors import InputError
from comoga.formats.source import InputWarning
from comoga.formats.tables.columns import BASIC_LAYOUTS
from comoga.formats.tables.naming.layout import Layout, split_unit, unit_in
from comoga.formats.tables.naming.states import speaks_of_idleness
from comoga.formats.tables.naming.titles import equipment_named, layout_titled
from comoga.formats.tables.naming.words import Vocabulary, squashed
from comoga.formats.tables.unread.harmless import DESCRIBES, OTHER_SUBJECTS, REMARKS
from comoga.formats.tables.unread.topics import DOUBT, HYDRAULICS, NO_TROUBLE, OPENING

_LOAD = """demand* load peakload consumption offtake *verbrauch* *bedarf* *last abnahme* *leistung
    consommation consumo verbruik* afname carga carico prelievo boiler mhq"""
# Each key with the words that give it away. The first to match wins.
_COLUMN_WORDS = {
    "closed_pipes": "pipe main",
    "closed_sources": "closed shut failed out outage governor source",
    "demand_factor": "factor multiplier demand load",
    "demand": f"{_LOAD} flow kw mw kwh scmh scfh aq shq soq qmax debit caudal portata debiet factor scaling "
    "peak spitze* pointe winter growth future forecast additional extra",
    "min_pressure": "min minimum required mindest* minim* contract* guarantee*",
    "max_pressure": "max maximum mop",
    "pressure": "pressure mbar *druck pression presion pressione *druk",
    "source_pressures": "pressure",
    "elevation": "elevation elev height altitude aod *hohe *hoogte cota quota",
    "status": "status *status stat aband* decom* retire* closed shut valve isolat* out_of_service",
    "existing": "existing size",
    "sizes": "allowed",
    "optional": "optional",
    "group": "group",
    "cost_factor": "factor multiplier",
    "loss_coefficient": "loss fitting bend elbow zeta efficiency eff equiv*",
    "length": "length *lange longueur longitud lunghezza *lengte",
    "diameter": "diameter dia diam bore od *durchmesser diametre diametro liner lining *lined insert*",
    "roughness": "roughness hw hazen",
    "cost": "cost price",
}
_TELLING_COLUMNS = {key: Vocabulary(words) for key, words in _COLUMN_WORDS.items()}
_TELLING_TABLES = {
    "load_cases": Vocabulary("case scenario failure outage contingency szenari* lastfall*"),
    "loads": Vocabulary(f"{_LOAD} consumer customer meter kunden client* klanten"),
    "nodes": Vocabulary("node junction source knoten* noeud nodo"),
    "catalogue": Vocabulary("catalogue catalog price size diameter bore"),
    "pipes": Vocabulary("pipe main *leitung* conduite tuberia condott* *leiding*"),
    "settings": Vocabulary("setting limit parameter"),
}
_HARMLESS = Vocabulary(
    """note comment remark date year shape schedule result last_(?:edit|upd|mod|insp|surv|read|run)*
    (?:meter|valve)_(?:no|id) calculated computed simulated modelled head_loss pressure_loss velocity"""
)
_FOR_THE_RECORDS = Vocabulary(
    r"""id fid gid objectid index row seq order sort no nr num number ref code key tag serial version revision
    mprn uprn *nummer numero zone area district region sector phase stage sheet page map grid plot house zip
    postcode age built installed laid *jahr annee ano anno *jaar depth cover *tiefe *deckung profondeur
    profundidad profondita diepte angle rotation symbol colou?r scale accuracy chainage distance offset x y
    lat lon easting northing cost price value risk score rank priority leak repair fault joint annual yearly
    margin drop diameter dia size dn ward parish *cd *type *class category *blad *blatt"""
)
_MONEY = re.compile("[£$€]")
_IS_A_LABEL = re.compile(r"(?:#|(?:load|meter|customer)[ _]?id)$", re.IGNORECASE)
_DERIVED = Vocabulary("annual yearly margin drop mop maop mdp")
_LOADS = Vocabulary(_LOAD.replace("*last ", ""))
_LOADS_ALONG_PIPES = Vocabulary(_LOAD.replace("*last ", "customer house dwelling kw "))
_YEAR_AHEAD = re.compile(r"\D{0,2}20[2-9]\d(?:\.0)?")
_SPEED_LIMITS = Vocabulary("(?:max|maximum|allowed)_velocity velocity_limit")
_CASES = Vocabulary("case scenario season period")


def column_like(name: str, layout: Layout) -> str | None:
    """The key of the column that a header resembles, if that column can change the answer."""
    if layout.column("demand") and layout.name != "load_case_nodes" and unit_in(name, "flow"):
        return "demand"
    if layout.column("status") and speaks_of_idleness(NO_TROUBLE.blanked(name)):
        return "status"
    if layout.column("demand") and _YEAR_AHEAD.fullmatch(name):
        return "demand"
    if layout.name == "pipes" and _SPEED_LIMITS.is_in(name):
        return "max_velocity"
    if (
        _HARMLESS.is_in(name)
        or _IS_A_LABEL.search(name)
        or (layout.name == "valves" and DESCRIBES.is_in(name))
    ):
        return None
    own = {key: column for key in _COLUMN_WORDS if (column := layout.column(key))}
    if layout.name == "pipes" and _LOADS_ALONG_PIPES.is_in(name):
        return "demand"
    if layout.name == "loads" and _CASES.is_in(name):
        return "load_case"
    if told := next((key for key in own if _TELLING_COLUMNS[key].is_in(name)), None):
        return told
    if not DESCRIBES.blanked(name).strip():
        return None  # "Contractor" is no slip for "Cost factor"
    return _misspelt(name, {key: column.synonyms for key, column in own.items()})


def names_a_load(name: str) -> bool:
    return bool(unit_in(name, "flow")) or (_LOADS.is_in(name) and not _HARMLESS.is_in(name))


def has_pressure_unit(name: str) -> bool:
    """Metres and feet could be a head, but seldom are."""
    return bool(unit_in(name, "pressure")) and not unit_in(name, "length")


def is_for_the_records(name: str) -> bool:
    """Whether a header names numbers that a register keeps, and that no flow depends on."""
    if OPENING.is_in(name):
        return False
    if unit_in(name, "flow") or has_pressure_unit(name):
        return _HARMLESS.is_in(name) or _DERIVED.is_in(name)
    return (
        bool(_IS_A_LABEL.search(name))
        or _HARMLESS.is_in(name)
        or _FOR_THE_RECORDS.is_in(name)
        or OTHER_SUBJECTS.is_in(name)
        or bool(_MONEY.search(name))
    )


def is_paperwork(label: str) -> bool:
    """As `Prepared by` and `Job number` are, while `Customer minimum pressure` is not."""
    is_ours = DOUBT.is_in(label) or HYDRAULICS.is_in(DESCRIBES.blanked(label)) or unit_in(label, "flow")
    return not is_ours and any(words.is_in(label) for words in (DESCRIBES, REMARKS, OTHER_SUBJECTS))


def is_beside_the_point(title: str, header: str) -> bool:
    """In a table about leaks or tariffs, only a column that speaks of a load, size or pressure counts."""
    is_ours = HYDRAULICS.is_in(header) or names_a_load(header) or has_pressure_unit(header)
    return OTHER_SUBJECTS.is_in(title) and not is_ours


def names_results_or_notes(title: str) -> bool:
    return _HARMLESS.is_in(title)


def table_like(title: str) -> str | None:
    if _HARMLESS.is_in(title):
        return None
    told = next((name for name, words in _TELLING_TABLES.items() if words.is_in(title)), None)
    return told or _misspelt(title, {layout.name: layout.synonyms for layout in BASIC_LAYOUTS})


def unreadable_table(title: str, error: InputError) -> str:
    """What to say of a sheet or file that cannot be read, and is none of the main tables."""
    note = f"ignored {error.faults[0]}"
    return InputWarning(note) if layout_titled(title) or table_like(title) or equipment_named(title) else note


def _misspelt(name: str, synonyms: dict[str, str]) -> str | None:
    keys = {one: key for key, others in synonyms.items() for one in (squashed(key), *others.split())}
    near = get_close_matches(squashed(split_unit(name[:100])[0]), keys, n=1, cutoff=0.8)
    return keys[near[0]] if near else None
