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
    return make_cut(shop, prices, shop.price(cells.table, prices)[0])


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


def makespan_bound(cells: Cells, cut: Cut) -> float:
    """When the furnaces would meet the demand, if each ran its most valuable cell from the moment that it opens."""
    classes = cells.instance.classes
    rates = np.zeros(len(classes))
    np.maximum.at(rates, cells.furnace_class, cut.ceilings / cells.ticks)
    bound, rate, lost = math.inf, 0.0, 0.0
    for index in sorted(range(len(classes)), key=lambda index: classes[index].opens):
        own = classes[index]
        if own.opens >= bound:
            break
        rate += rates[index] * len(own.members)
        lost += rates[index] * len(own.members) * own.opens
        if rate:
            bound = (cut.demand + lost) / rate
    return bound * (1 - SAFETY) if cut.demand > 0 else 0.0
