"""Finds the jobs that would otherwise be forgotten. It runs in every worker, also while all slots are busy."""

import logging
import time
from contextlib import suppress

from heatplan.jobs.database import Database, StoreUnavailableError
from heatplan.jobs.store import JobStore
from heatplan_worker.slots import Slots

ROUND_SECONDS = 1

# After an outage of Redis every lease may have lapsed. The workers that hold them get this long to renew them.
GRACE_SECONDS = 3

logger = logging.getLogger(__name__)


def reap(database: Database, slots: Slots) -> None:
    """Run until the worker stops."""
    store = JobStore(database)
    reachable: bool | None = None
    reap_from = 0.0
    while not slots.stopping.is_set():
        try:
            if not reachable:
                database.warn_of_risks()  # after an outage it may be another server
                if reachable is False:
                    logger.info("Redis is back")
                reachable, reap_from = True, time.monotonic() + GRACE_SECONDS
            if time.monotonic() >= reap_from:
                for job in store.reap():
                    logger.warning(
                        "Job lost its worker, and is %s", job.state, extra={"job": job.id, "plant": job.plant}
                    )
            # Such a job was handed back, or its announcement was lost. No message is sent for it, because Celery may be
            # just what is failing: it needs a while to reconnect, and a full Redis refuses its writes.
            if store.attend(slots.worker_id, slots.count):
                slots.start_idle()
        except StoreUnavailableError as error:
            if reachable is not False:
                logger.warning("%s", error)
            reachable = False
        except Exception:
            logger.exception("The reaper's round failed")
        slots.stopping.wait(ROUND_SECONDS)
    with suppress(StoreUnavailableError):
        store.leave(slots.worker_id, slots.count)
