"""Layers that were read as part of the network only because they are there, and may be something else."""

from comoga.formats.catalogues.size_names import without_material
from comoga.formats.gis.topology.attaching import nearest_mains
from comoga.formats.gis.topology.mains import Junction, Mains
from comoga.formats.options import column_option, ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables.columns import PIPES
from comoga.formats.tables.interpreting.service import cap_warnings
from comoga.formats.tables.naming.states import State
from comoga.formats.tables.naming.tiers import without_tier
from comoga.formats.tables.naming.titles import PUT_AWAY, SERVICES, equipment_named, layout_titled
from comoga.formats.tables.naming.words import Vocabulary
from comoga.formats.tables.table import Table
from comoga.formats.tables.unread.remarks import speaks_of_trouble

_OTHER_UTILITY = Vocabulary(
    "water* wasser* eau agua acqua heat* fernwarme* electric* power strom* telecom* drain*"
)
_GAS = Vocabulary("gas* gaz")
_FITTINGS = Vocabulary(
    """fitting* joint* tee tees cap caps
    reducer* coupling* bend* elbow* siphon* syphon* marker* hydrant* vertex vertices
    node* junction* formteil* raccord* test_(?:point|post|station) anode* schilderpf* *schild *schilder
    messstelle* balise* borne hito palin[ae] aanwijspa*"""
)
_KINDS_OF_PIPE = Vocabulary("feeder trunk transmission spine branch spur ring riser north south east west")
_ON_A_MAIN_M = 0.5
_OF_PIPES = (
    "from",
    "diameter",
    "outside_diameter",
    "size",
    "sizes",
    "existing",
    "material",
    "optional",
    "tier",
)
_OF_NODES = ("demand", "pressure", "elevation", "min_pressure", "customers", "type")


def doubt_line_layers(mains: Mains) -> None:
    tables = list(dict.fromkeys(line.record.table for line in mains.pipes))
    has_others, largest = len(tables) > 1, max(tables, key=lambda table: len(table.body), default=None)
    has_known = any(
        layout_titled(table.grid.title) is PIPES or _has_any(table, _OF_PIPES) for table in tables
    )
    for table in filter(_is_unconfirmed, tables):
        title = table.grid.title
        if mains.is_gas and _OTHER_UTILITY.is_in(title) and not _GAS.is_in(title):
            why = "the fluid is a gas, but the layer's name suggests another utility"
        elif has_known and layout_titled(title) is None and not _has_any(table, _OF_PIPES):
            why = "neither its name nor its attributes say that its lines are pipes"
        elif has_others and _may_be_idle(table, is_main=table is largest):
            why = "its name leaves it in doubt whether its lines are in service"
        else:
            continue
        advice = (
            f"If they are not, give {ignore_option(title)}. If they are, give {column_option(title, 'pipes')}"
        )
        pipes = (line.record.values.get("id") for line in mains.pipes if line.record.table is table)
        mains.notes.append(InputWarning(f"{table.grid.name} was read as pipes: {why}. {advice}", pipes=pipes))


def _may_be_idle(table: Table, *, is_main: bool) -> bool:
    """Any word that is not understood may say so, as in `mains_abd`, unless the layer is the main one."""
    title = table.grid.title
    if table.state is not State.UNKNOWN or layout_titled(title) is PIPES:
        return False
    if PUT_AWAY.is_in(title) or speaks_of_trouble(title):
        return True
    rest = _KINDS_OF_PIPE.blanked(SERVICES.blanked(without_material(without_tier(title))))
    return not is_main and layout_titled(f"pipes {rest}") is not PIPES and not equipment_named(title)


def doubt_point_layers(mains: Mains, points: list[Junction]) -> None:
    """Regulators under a name that we do not know would leave the low tier at the high pressure."""
    by_table: dict[Table, list[Junction]] = {}
    for point in points:
        if point.point:
            by_table.setdefault(point.point.table, []).append(point)
    for table, own in by_table.items():
        title = table.grid.title
        if table.has("pressure") and _is_unconfirmed(table) and _may_be_idle(table, is_main=True):
            text = (
                f"{table.grid.name}: its points were read as sources, but its name may mean that they are not"
            )
            advice = f"If so, give {ignore_option(title)}. If not, give {column_option(title, 'nodes')}"
            mains.notes.append(InputWarning(f"{text} in service. {advice}", (point.name for point in own)))
        is_known = (
            table.equipment or layout_titled(title) or _FITTINGS.is_in(title) or _has_any(table, _OF_NODES)
        )
        if is_known or table.layout.name != "nodes" or not _is_unconfirmed(table):
            continue
        lines_at = mains.lines_at()
        if joints := [point.name for point in own if len(lines_at.get(point, ())) > 1]:
            text = (
                f"{table.grid.name}: its points stand where lines meet, and were read as plain junctions. If "
                f"they are regulators, give {column_option(title, 'regulators')}. If not, give "
                f"{ignore_option(title)}"
            )
            mains.notes.append(InputWarning(text, joints))
        elif _stand_on_mains(mains, [point for point in own if point not in lines_at]):
            text = (
                f"{table.grid.name}: its points stand on the mains, and change nothing. If they shut a main "
                "or draw gas, give them the type valve and a status, or a demand. If not, give "
                f"{ignore_option(title)}"
            )
            mains.notes.append(InputWarning(text))


def doubt_caps(mains: Mains, idle: list[Junction]) -> None:
    """`idle` are the points that no line ends at."""
    caps = [point for point in idle if point.point and point.point.is_cap]
    contacts = nearest_mains(mains, [line for line in mains.pipes if line.route], caps) if caps else {}
    on_mains = (cap for cap, contact in contacts.items() if contact.distance_m <= _ON_A_MAIN_M)
    mains.notes += cap_warnings(
        [cap.point for cap in on_mains if cap.point and not mains.end_near(contacts[cap])]
    )


def _stand_on_mains(mains: Mains, points: list[Junction]) -> bool:
    contacts = nearest_mains(mains, [line for line in mains.pipes if line.route], points)
    return any(contact.distance_m <= _ON_A_MAIN_M for contact in contacts.values())


def _is_unconfirmed(table: Table) -> bool:
    return table.grid.is_layer and bool(table.grid.title) and not table.is_chosen


def _has_any(table: Table, keys: tuple[str, ...]) -> bool:
    return any(map(table.has, keys))
