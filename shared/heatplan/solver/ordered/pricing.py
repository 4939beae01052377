"""The Lagrangian bound: pay a price for each piece treated, and let each furnace earn what it can on its own.

value ≥ rate × makespan + Σ price × quantity − Σ the furnaces' profits by that makespan, whatever the prices are.
"""

import math
import time
from collections.abc import Generator

import numpy as np

from heatplan.solver.kernels.library import Floats
from heatplan.solver.kernels.shop import DURATION, WEIGHT
from heatplan.solver.ordered.floors import earliest_ends
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.network import MOST_ARCS, Network, span_for
from heatplan.solver.summary import makespan

SAFETY = 1e-9  # relative to the sums involved; far above their rounding error

_MOST_KINDS = 1500  # the ascent keeps a square matrix
_ARCS = (MOST_ARCS // 25, MOST_ARCS // 5, MOST_ARCS)
_REFINEMENT = 0.1  # how far off a coarser network's prices may be, next to a guess
_TRIAL_SECONDS, _FEWEST_PER_KIND = 0.4, 2  # evaluations
_DETAIL = 1.25  # times the best makespan so far
_SLICE_SECONDS = 0.05
_TYPICAL_SHARE = 0.05  # of a piece's part in the gap: the scale of a price that nothing else gives one
_FIRST_STRIDE = 0.1  # of a price's scale
_DILATION, _STRIDE_GROWTH, _STRIDE_DECAY = 3.0, 1.2, 0.95
_PATIENCE, _PATIENCE_PER_KIND = 150, 8  # evaluations without a gain that counts
_GAIN_THAT_COUNTS = 0.005  # of the gap


def raise_by_prices(best: Incumbent) -> Generator[bool, None, "Pricing | None"]:
    """Find prices on a coarse network, where that is quick, and then refine them on finer ones. Return the last."""
    tariff, pricing = best.tariff, None
    for arcs in _ARCS if len(tariff.quantity) <= _MOST_KINDS else ():
        plan, latest = best.run.plan, best.floors.deadline(tariff, best.value)
        detailed = latest if plan is None else math.ceil(best.instance.ticks(makespan(plan)) * _DETAIL)
        span = span_for(tariff, best.floors.makespan, detailed, latest, arcs)
        if span is not None and (pricing is None or span.step < pricing.network.span.step):
            pricing = Pricing(best, Network(tariff, span), pricing.prices if pricing else None)
            if not (yield from pricing.ascend()):
                break
    return pricing


class Pricing:
    def __init__(self, best: Incumbent, network: Network, prices: Floats | None = None) -> None:
        """`prices` are good ones to start from."""
        self._best, self.network = best, network
        tariff = best.tariff
        self._quantity = np.array(tariff.quantity, float)
        self._fixed_costs = float(tariff.rate) * network.makespans
        self._bounds = (self._fixed_costs + float(best.floors.costs)) * (1 - SAFETY)  # for each makespan
        self.prices, self._scales = self._first_prices()
        if prices is not None:
            self.prices, self._scales = prices, self._scales * _REFINEMENT
        self.height = -math.inf  # what the prices are worth

    def ascend(self) -> Generator[bool, None, bool]:
        """Raise the bound until better prices have become rare. Return False if it gave up for lack of time."""
        best, climber = self._best, _climb(self.prices, self._scales)
        patience = _PATIENCE + _PATIENCE_PER_KIND * len(self.prices)
        prices, idle, mark = next(climber), 0, -math.inf
        evaluations, seconds = 0, 0.0
        while idle < patience:
            began = time.monotonic()
            while idle < patience and time.monotonic() < began + _SLICE_SECONDS:
                if (slope := self._evaluate(prices)) is None:
                    idle = patience
                    break
                prices, idle, evaluations = climber.send(slope), idle + 1, evaluations + 1
                if self.height > mark:
                    idle, mark = 0, self.height + _GAIN_THAT_COUNTS * abs(best.value - self.height)
            seconds += time.monotonic() - began
            least = float(self._bounds.min())
            best.raise_bound(math.ceil(least) if least < math.inf else best.tariff.worst + 1)
            yield True
            # Prices need a few evaluations each to settle. Where those cannot be had, the search needs the time more.
            expected = evaluations * (1 + best.run.seconds_left() / seconds)
            if seconds > _TRIAL_SECONDS and self.height < best.bound - 1 and expected < _FEWEST_PER_KIND * len(prices):
                return False
        return True

    def _evaluate(self, prices: Floats) -> Floats | None:
        """Take what these prices prove, and return a subgradient. None where there is nothing left to gain."""
        network = self.network
        if not np.isfinite(prices).all() or (profits := network.profits(prices, self._best.run.done)) is None:
            return None
        paid, earned = prices * self._quantity, profits * network.furnaces[:, None]
        heights = self._fixed_costs + paid.sum() - earned.sum(axis=0)
        proven = heights - SAFETY * (self._fixed_costs + np.abs(paid).sum() + np.abs(earned).sum(axis=0))
        if self._best.tariff.is_makespan_alone:  # then a makespan that costs more than itself cannot be
            proven[proven > self._fixed_costs] = math.inf
        np.maximum(self._bounds, proven, out=self._bounds)
        # Only the makespans at which a better schedule may yet end need better prices.
        if not len(open_ := np.flatnonzero(self._bounds <= self._best.value - 1)):
            return None
        lowest = int(open_[np.argmin(heights[open_])])
        if heights[lowest] > self.height:
            self.prices, self.height = prices, float(heights[lowest])
        slope = self._quantity - network.pieces(prices, lowest)
        return slope if slope.any() else None

    def _first_prices(self) -> tuple[Floats, Floats]:
        """A guess, from each piece's share of a full load and its least lateness, and how far off it may be."""
        tariff, shop = self._best.tariff, self._best.instance.shop
        shares = (shop.kinds[:, :DURATION] / np.maximum(1, shop.room.max(axis=0))).max(axis=1)
        durations, ends = shop.kinds[:, DURATION].astype(float), earliest_ends(tariff)
        capacities = shop.room[self._best.instance.class_of, WEIGHT]
        hourly = float(min(tariff.running_costs) + tariff.rate * float(capacities.max() / capacities.sum()))
        occupying = shares * (durations + min(each.turnaround for each in tariff.calendars)) * hourly
        lateness = np.array([tariff.lateness(kind, end) for kind, end in enumerate(ends.tolist())], float)
        at_stake = (
            np.array(tariff.late_costs, float) * (ends <= tariff.dues) + np.array(tariff.delay_costs, float) * durations
        )
        typical = max(1, self._best.value - self._best.bound) / self._quantity.sum()
        return occupying + lateness, occupying + at_stake + _TYPICAL_SHARE * typical


def _climb(point: Floats, scales: Floats) -> Generator[Floats, Floats, None]:
    """Shor's r-algorithm, which yields points of a concave function and is sent a subgradient at each.

    It walks uphill until the slope turns, and then shrinks space across the ridge that it has crossed. The products are
    written with einsum, because those of BLAS would start threads.
    """
    space, stride = np.diag(scales), _FIRST_STRIDE * math.sqrt(len(point))
    slope = yield point
    while True:
        direction = np.einsum("ij,j", space, _unit(np.einsum("ij,i", space, slope)))
        for taken in range(1, 100):
            point = point + stride * direction
            turned = yield point
            if (turned * direction).sum() <= 0:
                stride *= _STRIDE_DECAY if taken == 1 else 1
                break
            stride *= _STRIDE_GROWTH if taken >= 2 else 1
        across = _unit(np.einsum("ij,i", space, turned - slope))
        space += np.outer(np.einsum("ij,j", space, across) * (1 / _DILATION - 1), across)
        slope = turned


def _unit(vector: Floats) -> Floats:
    return vector / (math.sqrt((vector * vector).sum()) or 1)
