"""A lower bound for networks with loops. `docs/lower-bound.md` has the argument."""
