"""Sizing against hundreds of outages at once, by successive linear programming."""
