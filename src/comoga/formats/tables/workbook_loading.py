"""Opening a workbook without measuring its sheets, which parses a whole sheet that states no size."""

import io
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._read_only import ReadOnlyWorksheet


class _UnmeasuredSheet(ReadOnlyWorksheet):  # type: ignore[misc]
    def _get_size(self) -> None:
        """A stated size is of no use either, as some programs state it wrongly."""


class _Reader(ExcelReader):  # type: ignore[misc]
    def read_worksheets(self) -> None:
        for sheet, link in self.parser.find_sheets():
            if link.target not in self.valid_files:
                continue
            if "chartsheet" in link.Type:
                self.read_chartsheet(sheet, link)
                continue
            page = _UnmeasuredSheet(self.wb, sheet.name, link.target, self.shared_strings)
            page.sheet_state = sheet.state
            self.wb._sheets.append(page)


def open_workbook(content: bytes, *, data_only: bool) -> Any:
    reader = _Reader(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
    reader.read()
    return reader.wb
