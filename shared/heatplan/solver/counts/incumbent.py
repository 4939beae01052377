"""A run's best schedule and bound, in the terms of its prepared instance."""

import threading
import time
from collections.abc import Iterator

from heatplan.errors import SolveError
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.shop import Pattern
from heatplan.solver.run import Run
from heatplan.solver.scoring import Scoring

_QUICK_SECONDS = 0.03  # publishing that takes no longer is never put off
_WORK_PER_PUBLISHING = 3


class Incumbent:
    """Safe to share between lanes. Until some layout ends by the horizon, it holds the one that comes nearest."""

    def __init__(self, instance: Instance, scoring: Scoring, run: Run, layout: Layout) -> None:
        self.instance, self.scoring, self.run = instance, scoring, run
        self.layout = layout
        self._rank = self._rank_of(layout)
        self._lock = threading.Lock()
        self._published: Layout | None = None
        self._publishing = threading.Lock()
        self._next_publishing = 0.0
        self.publish()

    @property
    def value(self) -> int:
        """The value to beat."""
        overshoot, value, _ = self._rank
        return self.scoring.worst + 1 if overshoot else value

    @property
    def bound(self) -> int:
        return self.scoring.value_of(self.run.bound)

    def offer(self, layout: Layout) -> bool:
        """Keep the layout if its value is lower, or equal with fewer furnace hours."""
        layout = [[pattern for pattern in patterns if pattern] for patterns in layout]
        rank = self._rank_of(layout)
        with self._lock:
            if rank >= self._rank:
                return False
            self.layout, self._rank = layout, rank
        self.publish_if_due()
        return True

    def raise_bound(self, value: int) -> None:
        value = self.scoring.round_up(value)
        if value > self.scoring.worst:
            raise SolveError("infeasible", "it is proven that no schedule ends by the horizon")
        self.run.raise_bound(self.scoring.objective(value))

    def loads(self, layout: Layout) -> Iterator[tuple[int, Pattern]]:
        """Each load with its class."""
        for own, patterns in zip(self.instance.class_of.tolist(), layout, strict=True):
            for pattern in patterns:
                yield own, pattern

    def publish_if_due(self) -> None:
        """A schedule of very many loads takes a second to verify. The best of several is then published for all."""
        if self._published is self.layout or self._publishing.locked():
            return
        if time.monotonic() >= self._next_publishing or self.value <= self.bound:
            self.publish()

    def publish(self) -> None:
        with self._publishing:
            with self._lock:
                layout, overshoot = self.layout, self._rank[0]
            if layout is not self._published and not overshoot:
                began = time.monotonic()
                self.run.offer(self.instance.plan(layout))
                ended, left = time.monotonic(), self.run.seconds_left()
                if (seconds := ended - began) > _QUICK_SECONDS:
                    self._next_publishing = ended + min(_WORK_PER_PUBLISHING * seconds, max(seconds, left - seconds))
            self._published = layout

    def _rank_of(self, layout: Layout) -> tuple[int, int, int]:
        makespan = self.scoring.makespan(layout)
        cost = self.scoring.cost(self.loads(layout)) if self.scoring.has_costs else 0
        hours = sum(self.instance.durations[pattern[-1][0]] for patterns in layout for pattern in patterns)
        return int(max(0, makespan - self.scoring.horizon)), self.scoring.value(makespan, cost), hours
