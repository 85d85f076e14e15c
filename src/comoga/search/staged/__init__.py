"""Sizing in stages, for outages, a limit on the number of sizes, a start design and alternatives."""
