"""Which table or column a name means, and whether one that is not read could matter."""
