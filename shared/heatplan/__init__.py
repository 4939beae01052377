"""Schedules heat-treatment furnaces."""
