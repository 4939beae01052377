"""Cuts: at any prices, the loads of a schedule must be worth as much as the pieces ordered.

A cut rests on the knapsack alone. However rough the LP that suggested its prices, it is valid.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heatplan.solver.kernels.library import Floats, Ints
from heatplan.solver.kernels.shop import DURATION, RECIPE, WEIGHT, Shop
from heatplan.solver.patterns.cells import Cells

SAFETY = 1e-10  # relative; far above the rounding error of the sums that a cut is made of


@dataclass(frozen=True, eq=False)
class Cut:
    """Σ counts × ceilings ≥ demand"""

    prices: Floats  # by kind
    ceilings: Floats  # by cell: no pattern is worth more
    demand: float

    def slack(self, counts: Ints) -> float:
        return float(self.ceilings @ counts) - self.demand


def make_cut(shop: Shop, prices: Floats, ceilings: Floats) -> Cut:
    return Cut(prices, ceilings, float(prices @ shop.quantity) * (1 - SAFETY))


def cut_at(cells: Cells, prices: Floats) -> Cut:
    shop = cells.instance.shop
    return make_cut(shop, prices, shop.ceilings(cells.table, prices))


def level_cuts(cells: Cells) -> Iterator[Cut]:
    """The pieces that last at least some level need room in loads that do."""
    kinds = cells.instance.shop.kinds
    for leader in np.unique(cells.leader):
        chosen = (kinds[:, RECIPE] == kinds[leader, RECIPE]) & (kinds[:, DURATION] >= kinds[leader, DURATION])
        cut = cut_at(cells, np.where(chosen, kinds[:, WEIGHT], 0).astype(float))
        # Loads weigh whole units, so their total is a multiple of the ceilings' common divisor.
        ceilings = np.floor(cut.ceilings * (1 + SAFETY))
        divisor = math.gcd(*map(int, ceilings))
        yield Cut(cut.prices / divisor, ceilings / divisor, math.ceil(cut.demand / divisor))
