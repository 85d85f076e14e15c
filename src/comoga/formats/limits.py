"""How much a file may hold. docs/reference/file-formats.md states these."""

MEBIBYTE = 2**20
MAX_FILE_BYTES = 256 * MEBIBYTE
MAX_NESTING = 32
MAX_UNPACKED_BYTES = 256 * MEBIBYTE  # of a workbook or a zip file
MAX_ROWS = 1_048_576  # as in a spreadsheet
MAX_COLUMNS = 1_024
MAX_CELLS = 20_000_000  # in one table
MAX_PARTS = 1_000  # files in a workbook or a zip file, or layers in a GeoPackage
