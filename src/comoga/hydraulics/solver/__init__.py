"""The kernel that solves a batch of designs, and the plans that it follows."""
