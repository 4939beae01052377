"""Finds the jobs that would otherwise be forgotten. It runs in every worker, also while all slots are busy."""

import logging
import time

from heatplan.jobs.bell import Bell
from heatplan.jobs.store import JobStore, StoreUnavailableError
from heatplan_worker.slots import Slots

ROUND_SECONDS = 1

# After an outage of Redis every lease may have lapsed. The workers that hold them get this long to renew them.
GRACE_SECONDS = 3

logger = logging.getLogger(__name__)


def reap(store: JobStore, bell: Bell, slots: Slots) -> None:
    """Run until the worker stops."""
    reap_from = 0.0
    while not slots.stopping.wait(ROUND_SECONDS):
        try:
            if time.monotonic() >= reap_from:
                for job_id in store.reap():
                    logger.warning("Job %s lost its worker", job_id)
            # These were handed back, or were stored by an API that died before it could announce them.
            if store.count_queued() and slots.any_idle:
                bell.ring()
        except StoreUnavailableError:
            reap_from = time.monotonic() + GRACE_SECONDS
