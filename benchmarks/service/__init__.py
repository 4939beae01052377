"""Measures the service, as real processes on loopback. It starts them as the end-to-end tests do."""
