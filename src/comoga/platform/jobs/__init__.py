"""The job store and the queue, on Redis."""
