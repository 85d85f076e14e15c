"""pandapipes JSON, read and written without importing pandapipes."""
