"""A first schedule at once, then the local search on every lane."""

import functools
import random
import threading

from heatplan.solver.instance import Instance, Layout
from heatplan.solver.lanes import take_turns
from heatplan.solver.run import Run
from heatplan.solver.search import first_layout, search_stage, time_layout

_MOST_LANES = 8


def optimise(run: Run, instance: Instance) -> None:
    best = _Best(instance, run)
    if (layout := first_layout(instance, run.limits, run.done)) is not None:
        best.offer(layout)
    run.side_by_side(*(functools.partial(_run_lane, lane, best) for lane in range(min(run.threads, _MOST_LANES))))


class _Best:
    """The run's best plan as a layout. Safe to share between lanes."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run = instance, run
        self.layout = None if run.plan is None else instance.layout(run.plan)
        self._lock = threading.Lock()

    def offer(self, layout: Layout) -> None:
        starts = time_layout(self.instance, layout)
        with self._lock:
            if starts is not None and self.run.offer(self.instance.plan(layout, starts)):
                self.layout = layout


def _run_lane(lane: int, best: _Best) -> None:
    rng = random.Random(best.run.seed * _MOST_LANES + lane)
    search = search_stage(best.instance, best.run, rng, current=lambda: best.layout, offer=best.offer)
    take_turns({search: 1}, best.run.done)
