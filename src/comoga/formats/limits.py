"""How much a file may hold. docs/file-formats.md states these."""

MEBIBYTE = 2**20
MAX_FILE_BYTES = 256 * MEBIBYTE
MAX_NESTING = 32
