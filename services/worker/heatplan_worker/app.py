"""Runs the Celery worker."""

import logging
import signal
import threading
from typing import Any

from celery import Celery, bootsteps
from celery.worker import state
from celery.worker.consumer import Consumer

from heatplan.jobs.bell import WORK_TASK, Bell
from heatplan.jobs.database import Database
from heatplan.jobs.outbox import Outbox
from heatplan.jobs.store import JobStore
from heatplan.limits import Limits
from heatplan.settings import Settings
from heatplan_worker.reaper import reap
from heatplan_worker.slots import Slots
from heatplan_worker.webhooks import Courier

_TICK_SECONDS = 0.05
_FAREWELL_SECONDS = 2
_SOLVERS_SHARE = 0.8  # of the memory, where the operator sets no cap

logger = logging.getLogger(__name__)


def run_worker(settings: Settings, limits: Limits, *, concurrency: int, cores: int, memory_bytes: int) -> int:
    """Work until SIGTERM or SIGINT, and return the exit status."""
    database = Database.connect(settings)
    memory_cap = (settings.solver_memory_mb or 0) * 2**20 or _SOLVERS_SHARE * memory_bytes / concurrency
    slots = Slots(JobStore(database), limits, count=concurrency, cores=cores, memory_cap=int(memory_cap))
    chores = [
        threading.Thread(target=reap, args=(database, slots), name="reaper", daemon=True),
        threading.Thread(target=Courier(Outbox(database), slots.stopping).run, name="webhooks", daemon=True),
    ]

    def stop(*_: object) -> None:
        if state.should_stop is None:
            state.should_stop = 0  # the exit status, which Celery's loop looks for
            slots.stopping.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    for chore in chores:
        chore.start()
    try:
        worker = _celery_worker(Bell(settings).celery, slots, concurrency)
        worker.start()
        return int(worker.exitcode or 0)
    finally:
        stop()
        slots.close()
        for chore in chores:
            chore.join(_FAREWELL_SECONDS)


def _celery_worker(celery: Celery, slots: Slots, concurrency: int) -> Any:
    celery.conf.update(
        worker_disable_prefetch=True,  # a busy worker leaves messages to the idle ones
        worker_enable_remote_control=False,
        worker_enable_prefetch_count_reduction=False,
        broker_connection_retry_on_startup=True,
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
        consumer_cls=_Consumer,
        concurrency=concurrency,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
        ready_callback=lambda _: logger.info("Ready; slots: %d", concurrency),
    )


class _Consumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, conn: Any) -> Any:
        """Try every second, where Celery would back off to half a minute. The reaper logs the outage."""
        return conn.ensure_connection(interval_start=1, interval_step=1, interval_max=1, callback=state.maybe_shutdown)


class _Tick(bootsteps.StartStopStep):  # type: ignore[misc]
    """Left alone, Celery's event loop sleeps for seconds without noticing that a thread is free for a message."""

    _timer: Any = None

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(_TICK_SECONDS, lambda: None)

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()
