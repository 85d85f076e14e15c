"""What a folder, workbook or GIS file holds, before its tables are told apart."""

from dataclasses import dataclass, field

from comoga.formats.source import Item
from comoga.formats.tables.grid import Grid
from comoga.formats.tables.naming.layout import Layout


@dataclass
class Contents:
    name: str
    notes: list[str]
    grids: list[tuple[Layout | None, Grid]] = field(default_factory=list)
    """Each with its layout where the reader knows it: lines are pipes, and points are nodes."""
    stated: Item = field(default_factory=dict)
    """Parts of the document that were not in tables."""
    crs: str | None = None
    """The geometry's coordinate system, as the file declares it."""
