"""What the rows of tables mean: which are in service, their sizes, and how they refer to each other."""
