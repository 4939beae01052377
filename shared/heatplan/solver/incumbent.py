"""A run's best schedule and bound, in the terms of its prepared instance."""

import math
import threading

from heatplan.solver.instance import Instance, Layout
from heatplan.solver.run import Run


class Incumbent:
    """Safe to share between lanes. It needs a run that already has a plan."""

    def __init__(self, instance: Instance, run: Run) -> None:
        assert run.plan is not None
        self.instance, self.run = instance, run
        self.layout = instance.layout(run.plan)
        self._rank = self._rank_of(self.layout)
        self._lock = threading.Lock()

    @property
    def makespan(self) -> int:
        return self._rank[0]

    @property
    def bound(self) -> int:
        return self.instance.ticks(self.run.bound)

    def offer(self, layout: Layout) -> bool:
        """Keep the layout if it ends sooner, or as soon with fewer furnace hours."""
        layout = [[pattern for pattern in patterns if pattern] for patterns in layout]
        rank = self._rank_of(layout)
        with self._lock:
            if rank >= self._rank:
                return False
            self.layout, self._rank = layout, rank
        self.run.offer(self.instance.plan(layout))
        return True

    def raise_bound(self, ticks: float) -> None:
        self.run.raise_bound(self.instance.hours(math.ceil(ticks)))

    def _rank_of(self, layout: Layout) -> tuple[int, int]:
        hours = sum(self.instance.durations[pattern[-1][0]] for patterns in layout for pattern in patterns)
        return max(self._ends(layout)), hours

    def _ends(self, layout: Layout) -> list[int]:
        instance = self.instance
        return [
            instance.classes[own].opens + sum(instance.ticks_of(pattern, own) for pattern in loads) if loads else 0
            for own, loads in zip(instance.class_of.tolist(), layout, strict=True)
        ]
