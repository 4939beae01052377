"""A worker's slots. Each solves one job at a time, in a process that it keeps ready."""

import logging
import queue
import threading

from heatplan.jobs.job import Claim
from heatplan.jobs.store import JobStore, StoreUnavailableError
from heatplan.limits import Limits
from heatplan_worker.attempt import Attempt
from heatplan_worker.messages import Assignment
from heatplan_worker.solver_process import SolverProcess

logger = logging.getLogger(__name__)


class Slots:
    def __init__(self, store: JobStore, limits: Limits, *, count: int, cores: int) -> None:
        self.stopping = threading.Event()  # once set, running jobs are handed back and no more are claimed
        self._store = store
        self._limits = limits
        self._count = count
        self._cores = cores
        self._idle: queue.SimpleQueue[SolverProcess] = queue.SimpleQueue()
        for _ in range(count):
            self._idle.put(SolverProcess())

    @property
    def any_idle(self) -> bool:
        return not self._idle.empty()

    def work(self) -> None:
        """Take one slot, and solve jobs in it until none is queued."""
        solver = self._idle.get()
        try:
            while not self.stopping.is_set():
                if not solver.is_alive:
                    solver.kill()
                    solver = SolverProcess()
                if not (claim := self._store.claim()):
                    break
                logger.info("Job %s, attempt %d, started", claim.job.id, claim.job.attempts)
                Attempt(self._store, claim, solver, self.stopping).run(self._assignment(claim))
        except StoreUnavailableError as error:
            logger.warning("%s", error)
        except BaseException:
            solver.kill()  # it may still be at work on the last job
            raise
        finally:
            self._idle.put(solver)

    def close(self) -> None:
        """Hand back the running jobs and end every solver process."""
        self.stopping.set()
        for _ in range(self._count):
            self._idle.get().kill()

    def _assignment(self, claim: Claim) -> Assignment:
        return Assignment(
            request=claim.request,
            limits=self._limits,
            default_threads=max(1, self._cores // self._count),
            max_threads=self._cores,
            schedule=claim.schedule,
            best_bound=claim.job.progress.best_bound,
            elapsed_seconds=claim.job.progress.elapsed_seconds or 0,
        )
