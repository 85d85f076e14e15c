"""What is allowed in a problem, but more likely a mistake than meant."""
