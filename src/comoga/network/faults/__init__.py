"""The faults for which a problem is refused, beyond those of its schema."""
