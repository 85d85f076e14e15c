"""A workbook to fill in: a small example network, and a sheet that explains the columns."""

from pathlib import Path
from tempfile import TemporaryDirectory

from comoga.formats.catalogues.built_in import BUILT_IN_CATALOGUES
from comoga.formats.tables.columns import GUIDE_HEADER
from comoga.formats.tables.sheets import Sheet
from comoga.formats.tables.workbook import write_workbook

# For each sheet: each column's unit and meaning, and the example's rows.
_TABLES: dict[str, tuple[dict[str, tuple[str, str]], list[tuple[object, ...]]]] = {
    "settings": (
        {
            "key": ("", "Such as fluid, min_pressure, max_velocity, flow_law or hydrogen_fraction"),
            "value": ("", "Its value"),
            "unit": ("", "Its unit, if it has one"),
        },
        [
            ("name", "Example with made-up prices"),
            ("fluid", "natural-gas"),
            ("min_pressure", 21, "mbar"),
            ("max_velocity", 20, "m/s"),
            ("currency", "made-up units"),
        ],
    ),
    "nodes": (
        {
            "id": ("", "A name of your choice, used once"),
            "pressure": ("mbar", "Only for a source: the gauge pressure that it holds"),
            "demand": ("kW", "The peak load. For another unit, change the header, as in demand (m3/h)"),
            "customers": ("", "Optional. With the sheet diversity, the demand is their undiversified sum"),
            "elevation": ("m", "Optional, but give it for all nodes or for none"),
            "x": ("", "Optional, for the map"),
            "y": ("", "Optional, for the map"),
        },
        [("Governor", 35), ("Tee",), ("Houses", None, 400), ("School", None, 250)],
    ),
    "pipes": (
        {
            "id": ("", "A name of your choice, used once"),
            "from": ("", "The node at one end"),
            "to": ("", "The node at the other end"),
            "length": ("m", "Along the route"),
            "existing": (
                "",
                "For a pipe in the ground: its size, as PE90 or 4in CI. Leave empty for a new pipe",
            ),
            "sizes": (
                "",
                "Optional: the only sizes allowed, as PE63; PE90. An existing pipe may be replaced by these",
            ),
            "optional": ("", "Write yes if the pipe may be left unbuilt"),
            "status": ("", "Optional: closed or abandoned, for a pipe that carries nothing"),
        },
        [("P1", "Governor", "Tee", 150), ("P2", "Tee", "Houses", 220), ("P3", "Tee", "School", 90)],
    ),
    "catalogue": (
        {
            "id": ("", "The name of a size"),
            "diameter": ("mm", "The bore, not the outside diameter"),
            "cost": ("per m", "The price of the pipe laid. These are made up: put in your own"),
            "roughness": ("mm", "Of the wall"),
            "material": ("", "Optional, for the schedule"),
        },
        [tuple(entry.values()) for entry in BUILT_IN_CATALOGUES["pe-sdr11"].entries(hazen_williams=False)],
    ),
    "load_cases": (
        {
            "name": ("", "The design must hold in every case listed. Without any, the demands are as stated"),
            "demand_factor": ("", "Multiplies every demand"),
            "closed_pipes": ("", "The pipes that carry nothing in this case, between semicolons"),
            "closed_sources": ("", "Sources that are lost in this case"),
        },
        [],
    ),
    "regulators": (
        {
            "id": ("", "A governor between two pressure tiers"),
            "from": ("", "Its inlet node"),
            "to": ("", "Its outlet node"),
            "outlet_pressure": ("mbar", "Its setting"),
            "min_differential": ("mbar", "Optional: the least drop across it at which it works"),
            "capacity": ("kW", "Optional: the most that it passes"),
        },
        [],
    ),
    "diversity": (
        {
            "customers": ("", "A number of customers"),
            "factor": ("", "The share of their summed demands that they draw at once"),
        },
        [],
    ),
}


def template_workbook() -> bytes:
    guide = [
        dict(zip(GUIDE_HEADER, (name, key, meaning), strict=True))
        for name, (described, _) in _TABLES.items()
        for key, (_, meaning) in described.items()
    ]
    sheets = [Sheet("read me", dict.fromkeys(guide[0], ""), guide)]
    for name, (described, rows) in _TABLES.items():
        items = [dict(zip(described, row, strict=False)) for row in rows]
        sheets.append(Sheet(name, {key: unit for key, (unit, _) in described.items()}, items))
    with TemporaryDirectory() as folder:
        write_workbook(path := Path(folder, "template.xlsx"), sheets)
        return path.read_bytes()
