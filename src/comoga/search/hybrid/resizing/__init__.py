"""Sizing a forest for given flows by dynamic programming, which most moves end with."""
