"""What the user said of columns, sheets and layers, with `--column` and `--ignore`."""

from collections.abc import Iterator

from comoga.errors import InputError, quoted, suggestion
from comoga.formats.options import ReadOptions, column_option, ignore_option
from comoga.formats.source import InputWarning
from comoga.formats.tables.columns import ALL_LAYOUTS
from comoga.formats.tables.measures import DIMENSIONS
from comoga.formats.tables.naming.layout import CHOSEN, Heading, Layout, split_unit, unit_in
from comoga.formats.tables.naming.words import squashed


class UserNames:
    """A name matches whatever its case and punctuation, and with or without its unit."""

    def __init__(self, options: ReadOptions | None = None) -> None:
        options = options or ReadOptions()
        self._keys = {_form(name): (name, key) for name, key in options.columns.items()}
        self._ignored = {_form(name): name for name in options.ignore}
        self._used: set[str] = set()
        for name, key in options.columns.items():
            if not any(layout.heading(key) or layout.is_named(key) for layout in ALL_LAYOUTS):
                known = {column.key for layout in ALL_LAYOUTS for column in layout.columns}
                hint = suggestion(key, known | {layout.name for layout in ALL_LAYOUTS})
                raise InputError(f"{column_option(name, 'KEY')}: {quoted(key)} is no column or table.{hint}")

    def is_ignored(self, name: str) -> bool:
        found = self._ignored.keys() & _forms(name) if self._ignored else set()
        self._used |= found
        return bool(found)

    def layout(self, title: str) -> Layout | None:
        """The kind of table that the user said a sheet is."""
        for form in self._keys.keys() & _forms(title):
            for layout in ALL_LAYOUTS:
                if layout.is_named(self._keys[form][1]):
                    self._used.add(form)
                    return layout
        return None

    def heading(self, cell: object, layout: Layout) -> Heading | None:
        """The column that a header cell names, by the user's word or else by its own."""
        for form in _forms(str(cell)) if self._keys and cell is not None else ():
            if form in self._keys and (meant := layout.heading(self._keys[form][1])):
                self._used.add(form)
                kind, header = meant.column.kind, str(cell)
                own = (unit_in(header, kind) or split_unit(header)[1]) if kind in DIMENSIONS else ""
                return Heading(meant.column, meant.unit or own, CHOSEN)
        return layout.heading(cell)

    def unused(self) -> Iterator[str]:
        for form, (name, key) in self._keys.items():
            if form not in self._used:
                yield InputWarning(
                    f"{column_option(name, key)} fits no column, sheet or layer. Is it misspelt?"
                )
        for form, name in self._ignored.items():
            if form not in self._used:
                yield f"{ignore_option(name)} fits no column, sheet or layer"


def _form(name: str) -> str:
    return squashed(name[:100]) or name


def _forms(name: str) -> list[str]:
    return [_form(name), _form(split_unit(name)[0])]
