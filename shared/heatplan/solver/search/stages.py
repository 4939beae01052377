"""The search as a stage of a lane."""

import random
import time
from collections.abc import Callable

from heatplan.solver.instance import Instance, Layout
from heatplan.solver.lanes import Stage
from heatplan.solver.run import Run
from heatplan.solver.search.annealer import Annealer, Score
from heatplan.solver.search.layouts import dispatch

_SLICE_SECONDS = 0.05
_SEARCH_PER_OFFER = 8  # seconds of search for each second spent on offering
_SECONDS_PER_ITEM = 80e-6  # what an offer takes on a busy machine, assumed until one has been timed
_NEGLIGIBLE_SECONDS = 0.5  # an offer this quick may end after the run


def search_stage(
    instance: Instance,
    run: Run,
    rng: random.Random,
    *,
    current: Callable[[], Layout | None],
    offer: Callable[[Layout], object],
) -> Stage:
    """Improve on `current()`, the best layout of all lanes, until the run is done. Only valid layouts are offered."""
    taken = current()
    start = taken or dispatch(instance, run.limits, run.done)[0]
    annealer, outlet = Annealer(instance, start, rng.getrandbits(63)), _Outlet(run, offer, start)
    while True:
        round_ended = annealer.advance(_SLICE_SECONDS, outlet.seconds_left())
        outlet.pass_on(annealer)
        if round_ended and (layout := current()) is not None and layout is not taken and layout is not outlet.offered:
            annealer.suggest(taken := layout)
        yield True


def polish_stage(
    instance: Instance,
    run: Run,
    rng: random.Random,
    *,
    seeds: Callable[[], Layout | None],
    offer: Callable[[Layout], object],
) -> Stage:
    """Put in order, and then polish, layouts whose loads are good. `seeds` hands out each once, or None for now."""
    while True:
        if (seed := seeds()) is None:
            yield False
            continue
        annealer, outlet = Annealer(instance, seed, rng.getrandbits(63), good_loads=True), _Outlet(run, offer, seed)
        rounds_left = 2
        while rounds_left:
            rounds_left -= annealer.advance(_SLICE_SECONDS, outlet.seconds_left() / (rounds_left + 1))
            outlet.pass_on(annealer, at_once=not rounds_left)
            yield True


class _Outlet:
    """Offers an annealer's improvements. A large one takes seconds to verify, so those come more seldom."""

    def __init__(self, run: Run, offer: Callable[[Layout], object], start: Layout) -> None:
        self._run, self._offer = run, offer
        self.offered: Layout | None = None
        self._score: Score | None = None
        self._seconds = _SECONDS_PER_ITEM * sum(len(pattern) for patterns in start for pattern in patterns)
        self._next_at = time.monotonic() + self._seconds

    def seconds_left(self) -> float:
        """Until the last offer has to begin."""
        return max(0.0, self._run.seconds_to_improve() - 1.2 * self._seconds - _SLICE_SECONDS)

    def pass_on(self, annealer: Annealer, *, at_once: bool = False) -> None:
        began, score, run = time.monotonic(), annealer.score, self._run
        if score.overrun or score == self._score:
            return
        if run.objective is not None:
            outdone = score.objective > float(run.objective) * (1 + 1e-9)
            too_soon = began < self._next_at and self.seconds_left() and not (at_once or run.done())
            too_late = self._seconds > _NEGLIGIBLE_SECONDS and (self._seconds > 2 * run.seconds_left() or run.done())
            if outdone or too_soon or too_late:
                return
        self.offered, self._score = annealer.best(), score
        self._offer(self.offered)
        self._seconds = time.monotonic() - began
        self._next_at = time.monotonic() + _SEARCH_PER_OFFER * self._seconds
