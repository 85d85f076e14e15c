"""Working on a large network a district at a time, so that a move does not cost a solution of the whole."""
