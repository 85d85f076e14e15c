"""A linear model of what small changes do to the limits, and a search within that model."""
