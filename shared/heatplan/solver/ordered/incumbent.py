"""A run's best schedule and bound, in the terms of its tariff."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from heatplan.errors import SolveError
from heatplan.solver.instance import Layout
from heatplan.solver.ordered.floors import floors_of
from heatplan.solver.ordered.tariff import Tariff
from heatplan.solver.run import Run
from heatplan.solver.search import time_layout


class Incumbent:
    """Any lane may offer layouts. One lane at a time raises the bounds."""

    def __init__(self, tariff: Tariff, run: Run, layout: Layout | None) -> None:
        """`layout` is that of the run's plan."""
        self.instance, self.tariff, self.run = tariff.instance, tariff, run
        self.layout = layout
        self.floors = floors_of(tariff)
        self._lock = threading.Lock()
        self.raise_bound(self.floors.value(tariff))

    @property
    def value(self) -> int:
        """The value to beat."""
        objective = self.run.objective
        return self.tariff.worst + 1 if objective is None else self.tariff.value_of(objective)

    @property
    def bound(self) -> int:
        return self.tariff.value_of(self.run.bound)

    def offer(self, layout: Layout, starts: Sequence[Sequence[int]] | None = None) -> None:
        """Without `starts`, a layout that passes the horizon is dropped."""
        if starts := starts or time_layout(self.instance, layout):
            with self._lock:
                if self.run.offer(self.instance.plan(layout, starts)):
                    self.layout = layout

    def raise_bound(self, value: int) -> None:
        if value > self.tariff.worst:
            raise SolveError("infeasible", "it is proven that no schedule ends by the horizon")
        if self.tariff.is_makespan_alone and self.tariff.rate:
            self.raise_makespan(-(-value // self.tariff.rate))
        self.run.raise_bound(self.tariff.objective(value))

    def raise_makespan(self, ticks: int) -> None:
        """Take a proof that no schedule ends sooner."""
        self.floors = replace(self.floors, makespan=max(self.floors.makespan, ticks))
