"""Raises the bound by showing, on the MIP back end, that the master has no counts for a deadline."""

import random
import time

import numpy as np

from heatplan.solver.counts.examiner import Examiner
from heatplan.solver.counts.master import Master
from heatplan.solver.incumbent import Incumbent
from heatplan.solver.lanes import Stage

_FIRST_SECONDS = 4.0
_FIRST_SECONDS_UNPROMPTED = 0.25


def prove_suspected(master: Master, best: Incumbent, rng: random.Random) -> Stage:
    """Prove what a search has found impossible. Its cuts are in the master, so one solve is usually enough."""
    prover = _Prover(master, best, rng, _FIRST_SECONDS)
    while True:
        deadline = min(master.suspected, best.makespan - 1)
        if deadline >= best.bound:
            yield from prover.settle(deadline)
        yield deadline >= best.bound


def prove_unprompted(master: Master, best: Incumbent, rng: random.Random) -> Stage:
    """Try deadlines that the search has not settled. Given time, this alone solves a small problem."""
    prover = _Prover(master, best, rng, _FIRST_SECONDS_UNPROMPTED)
    while True:
        while master.suspected >= best.bound:
            yield False
        yield from prover.settle(best.bound + int(rng.random() * (best.makespan - best.bound)))
        yield True


class _Prover:
    def __init__(self, master: Master, best: Incumbent, rng: random.Random, seconds: float) -> None:
        self._master, self._best, self._rng = master, best, rng
        self._examiner: Examiner | None = None
        self._seconds = seconds
        self._effort = 2

    def settle(self, deadline: int) -> Stage:
        """Examine the master's counts until there are none, they make a schedule, or it gets too hard."""
        master, best, run = self._master, self._best, self._best.run

        def is_overtaken() -> bool:
            later_is_suspected = deadline < min(master.suspected, best.makespan - 1)
            return run.done() or later_is_suspected or not best.bound <= deadline < best.makespan

        while not is_overtaken() and run.backend.fits(model := master.model(deadline)):
            seconds, seed = min(self._seconds, run.seconds_left()), self._rng.getrandbits(30)
            began = time.monotonic()
            outcome = run.backend.solve(model, seconds=seconds, should_stop=is_overtaken, seed=seed, light=True)
            if outcome.status == "infeasible":
                best.raise_bound(deadline + 1)
                return
            if outcome.values is None:
                if time.monotonic() - began >= seconds:
                    self._seconds *= 2
                return
            counts = master.cells.counts(np.rint(outcome.values[: len(master.cells)]).astype(np.int64))
            self._examiner = self._examiner or Examiner(master, best, self._rng)
            if self._examiner.examine(counts, deadline, self._effort, exactly=True) is None:
                self._effort += 1 + self._effort // 2
                return
            yield True
