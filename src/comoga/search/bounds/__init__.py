"""Islands that prove a lower bound on the cost, where that can be done."""
