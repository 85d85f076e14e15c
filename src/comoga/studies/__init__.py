"""Questions about a network that take many solutions to answer."""
