"""Maps of a network: where things go, how they are drawn, and what is coloured by what."""
