"""The search for the cheapest design: islands, epochs, checkpoints and options."""
