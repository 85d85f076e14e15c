"""The three methods of the COMOGA paper: the heuristic, the penalty algorithm and COMOGA itself."""
