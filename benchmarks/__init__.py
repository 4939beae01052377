"""Benchmarks. Each package is one suite, run as `python -m benchmarks.NAME` from the repository's root."""
