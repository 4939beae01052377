"""Runs the Celery worker."""

import logging
import os
import threading
from typing import Any

from celery import bootsteps, signals

from heatplan.jobs.bell import WORK_TASK, Bell
from heatplan.jobs.store import JobStore
from heatplan.limits import Limits
from heatplan.settings import Settings
from heatplan_worker.reaper import reap
from heatplan_worker.slots import Slots

logger = logging.getLogger(__name__)


class _Tick(bootsteps.StartStopStep):  # type: ignore[misc]
    """Celery's event loop sleeps for seconds without noticing that a thread is free for another message."""

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(0.05, lambda: None)

    def stop(self, consumer: Any) -> None:
        if timer := getattr(self, "_timer", None):
            timer.cancel()


def run_worker(settings: Settings, limits: Limits, *, concurrency: int, cores: int) -> int:
    """Work until SIGTERM or SIGINT, and return the exit status."""
    store, bell = JobStore.connect(settings), Bell(settings)
    slots = Slots(store, limits, count=concurrency, cores=cores)

    celery = bell.celery
    celery.conf.update(
        worker_disable_prefetch=True,  # a busy worker leaves messages to the idle ones
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
    )
    celery.steps["consumer"].add(_Tick)

    @celery.task(name=WORK_TASK)  # type: ignore[untyped-decorator]
    def work() -> None:
        slots.work()

    signals.setup_logging.connect(lambda **_: None, weak=False)  # a receiver makes Celery leave logging alone
    signals.worker_ready.connect(lambda **_: logger.info("Ready for %d jobs at a time", concurrency), weak=False)
    signals.worker_shutting_down.connect(lambda **_: slots.stopping.set(), weak=False)

    threading.Thread(target=reap, args=(store, bell, slots), name="reaper", daemon=True).start()
    try:
        # Threads suffice, because they only supervise. The solving is done by the slots' processes.
        worker = celery.Worker(
            hostname=f"heatplan-{os.getpid()}@{os.uname().nodename}",
            pool_cls="threads",
            concurrency=concurrency,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        )
        worker.start()
        return int(worker.exitcode or 0)
    finally:
        slots.close()
