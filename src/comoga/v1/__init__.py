"""Stubs generated from protos/comoga/v1 by `make stubs`."""
