"""Pipe sizes that are stated apart from a problem: built in, in a file, or by a name such as PE63."""
