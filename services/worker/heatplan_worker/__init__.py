"""The worker: Celery wakes it, and each of its slots claims jobs and solves them in a supervised process."""
