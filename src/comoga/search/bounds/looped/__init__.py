"""A lower bound for networks with loops. `docs/explanation/lower-bound.md` has the argument."""
