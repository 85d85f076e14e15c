"""A result as people read it: tables, map, plots and HTML."""
