"""Which table or column a name means."""
