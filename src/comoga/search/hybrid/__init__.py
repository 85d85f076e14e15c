"""The default search: a COMOGA population whose seeds and moves use the network's structure."""
