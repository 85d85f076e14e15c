"""Which table each sheet or layer holds, and which columns only their cells give away."""
