"""Geometry, coordinate systems, and the GIS formats."""
