"""The sizing methods on networks, and their result."""
