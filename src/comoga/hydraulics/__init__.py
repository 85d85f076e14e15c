"""Flows, pressures and broken limits for batches of designs."""
