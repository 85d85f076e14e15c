"""The optimizer service: a Celery worker that runs the library's search against the evaluators."""
