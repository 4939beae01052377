"""Logging for the service's processes."""

import logging


def log_to_stderr(level: str) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    for package in ("heatplan", "heatplan_api", "heatplan_worker"):
        logging.getLogger(package).setLevel(level.upper())
