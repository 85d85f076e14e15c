"""A design solved from scratch and written up: the result, its violations and its warnings."""
