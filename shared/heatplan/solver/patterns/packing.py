"""The packing LP: do given counts hold every piece, if loads may be filled in fractions?"""

import numpy as np

from heatplan.solver.kernels.library import Ints, ShouldStop
from heatplan.solver.kernels.shop import Shop
from heatplan.solver.patterns.cuts import Cut
from heatplan.solver.patterns.lp import INFINITY, PatternLP


class PackingLP(PatternLP):
    """It minimises the shortfall, which is negative where there is room to spare."""

    def __init__(self, shop: Shop, cells: Ints) -> None:
        super().__init__(shop, cells, shortfall_cost=float(shop.quantity.sum()), least_shortfall=-INFINITY)

    def tightest_cut(self, counts: Ints, should_stop: ShouldStop) -> Cut | None:
        """The cut that these counts break the most, or come nearest to breaking."""
        rows = np.arange(self._kinds, self._kinds + len(counts), dtype=np.int32)
        lows, highs = np.full(len(rows), -INFINITY), counts.astype(float)
        self._highs.changeRowsBounds(len(rows), rows, lows, highs)  # type: ignore[attr-defined]  # not in the stubs
        cuts = (cut for cut in self.generate(should_stop) if cut.demand > 0)
        return min(cuts, key=lambda cut: cut.slack(counts) / cut.demand, default=None)
