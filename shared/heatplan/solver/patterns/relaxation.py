"""The pattern LP: the shortest makespan if loads could be run in fractions."""

import numpy as np

from heatplan.solver.kernels.library import Floats
from heatplan.solver.patterns.cells import Cells
from heatplan.solver.patterns.lp import INFINITY, PatternLP

FIRST_COUNT = 2  # the columns before are the shortfall and the makespan


class Relaxation(PatternLP):
    """It has a column for each cumulative count, so that a search can bound those."""

    def __init__(self, cells: Cells) -> None:
        instance = cells.instance
        # In these units a load costs at most about 1, which suits the LP solver's absolute tolerances.
        self._longest, self._furnaces = float(cells.ticks.max()), len(instance.class_of)
        forbidding = 1000.0 * float(instance.shop.quantity.sum()) * self._furnaces
        super().__init__(instance.shop, cells.table, shortfall_cost=forbidding, least_shortfall=0)
        hours_row = self._kinds + len(cells)
        sizes = np.array([len(own.members) for own in instance.classes])
        self._add_rows(np.full(len(sizes), -INFINITY), np.zeros(len(sizes)))
        self._add_column(self._furnaces, 0, list(enumerate((-sizes).tolist(), hours_row)))
        steps = cells.steps(cells.ticks / self._longest)
        for cell, (own, shorter) in enumerate(zip(cells.furnace_class.tolist(), cells.shorter.tolist(), strict=True)):
            entries = [(self._kinds + cell, -1), (hours_row + own, steps[cell])]
            # Left free, a count stays basic, and so its cell's dual is the true rent of the cell's hours.
            self._add_column(0, -INFINITY, [*entries, (self._kinds + shorter, 1)] if shorter >= 0 else entries)

    @property
    def makespan(self) -> float:
        return self.objective * self._longest / self._furnaces

    @property
    def cumulative(self) -> Floats:
        return self.values[FIRST_COUNT : FIRST_COUNT + len(self._cells)]

    def bound_counts(self, low: Floats, high: Floats) -> None:
        columns = np.arange(FIRST_COUNT, FIRST_COUNT + len(self._cells), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, low, high)
