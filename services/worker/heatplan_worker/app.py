"""Runs the Celery worker."""

import logging
import signal
import threading
from typing import Any

from celery import Celery, bootsteps
from celery.worker import state

from heatplan.jobs.bell import WORK_TASK, Bell
from heatplan.jobs.store import JobStore
from heatplan.limits import Limits
from heatplan.settings import Settings
from heatplan_worker.reaper import reap
from heatplan_worker.slots import Slots

_TICK_SECONDS = 0.05

logger = logging.getLogger(__name__)


def run_worker(settings: Settings, limits: Limits, *, concurrency: int, cores: int) -> int:
    """Work until SIGTERM or SIGINT, and return the exit status."""
    store, bell = JobStore.connect(settings), Bell(settings)
    slots = Slots(store, limits, count=concurrency, cores=cores)

    def stop(*_: object) -> None:
        if state.should_stop is None:
            state.should_stop = 0  # the exit status, which Celery's loop looks for
            slots.stopping.set()

    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        threading.Thread(target=reap, args=(store, bell, slots), name="reaper", daemon=True).start()
        worker = _celery_worker(bell.celery, slots, concurrency)
        worker.start()
        return int(worker.exitcode or 0)
    finally:
        stop()
        slots.close()


def _celery_worker(celery: Celery, slots: Slots, concurrency: int) -> Any:
    celery.conf.update(
        worker_disable_prefetch=True,  # a busy worker leaves messages to the idle ones
        worker_enable_remote_control=False,
        worker_enable_prefetch_count_reduction=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        # It applies to no task of ours, but Celery warns at every lost connection while it is off.
        worker_cancel_long_running_tasks_on_connection_loss=True,
    )
    celery.steps["consumer"].add(_Tick)

    @celery.task(name=WORK_TASK, shared=False)  # type: ignore[untyped-decorator]
    def work() -> None:
        slots.work()

    celery.finalize()
    celery.set_default()
    # Unlike `celery.Worker`, this leaves signals and logging to us.
    return celery.WorkController(
        pool_cls="threads",  # they only supervise; the slots' processes do the solving
        concurrency=concurrency,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
        ready_callback=lambda _: logger.info("Ready; slots: %d", concurrency),
    )


class _Tick(bootsteps.StartStopStep):  # type: ignore[misc]
    """Left alone, Celery's event loop sleeps for seconds without noticing that a thread is free for a message."""

    _timer: Any = None

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(_TICK_SECONDS, lambda: None)

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()
