"""The compiled search, which keeps its state between calls."""

from typing import NamedTuple

import numpy as np

from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import call, close_with
from heatplan.solver.search.layouts import from_kernel, to_kernel
from heatplan.solver.search.tables import rules_of


class Score(NamedTuple):
    overrun: float  # none in a valid schedule
    objective: float  # without what the fixed loads cost whatever is chosen
    ticks: float  # of all new loads


class Annealer:
    """For one thread at a time."""

    def __init__(self, instance: Instance, start: Layout, seed: int, *, good_loads: bool = False) -> None:
        """With `good_loads`, the first round only reorders them and the later ones stay cold."""
        self._instance, self._rules = instance, rules_of(instance)
        self._handle, _ = call("open_annealer", self._rules.handle, seed, good_loads)
        close_with(self, "close_annealer", self._handle)
        self._score = np.full(3, np.inf)
        self.suggest(start)

    @property
    def score(self) -> Score:
        """Of the best layout, as of the last advance."""
        return Score(*self._score.tolist())

    def suggest(self, layout: Layout) -> None:
        """Start the next round from this layout, unless a better one is known."""
        call("suggest_layout", self._handle, self._rules.handle, *to_kernel(layout))

    def advance(self, seconds: float, seconds_left: float) -> bool:
        """Search for about `seconds`, and return whether a round has ended. None is planned past `seconds_left`."""
        ended, _ = call("anneal", self._handle, float(seconds), float(seconds_left), self._score)
        return bool(ended)

    def best(self) -> Layout:
        return from_kernel(self._instance, call("best_layout", self._handle)[1])
