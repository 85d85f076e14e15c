"""The problem: its schema, units, fluids and validation, and its immutable SI arrays."""
