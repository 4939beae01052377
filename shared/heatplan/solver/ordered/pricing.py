"""The Lagrangian bound: pay a price for each piece treated, and let each furnace earn what it can on its own.

value ≥ rate × makespan + Σ price × quantity − Σ the furnaces' profits by that makespan, whatever the prices are.
"""

import math
import time
from collections.abc import Generator

import numpy as np

from heatplan.solver.kernels.library import Floats
from heatplan.solver.kernels.shop import DURATION
from heatplan.solver.lanes import Stage
from heatplan.solver.ordered.floors import Floors, earliest_ends
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.network import Network, span_for
from heatplan.solver.summary import makespan

SAFETY = 1e-9  # relative to the sums involved; far above their rounding error

_MOST_KINDS = 1500  # the ascent keeps a square matrix
_DETAIL = 1.25  # times the best makespan so far
_SLICE_SECONDS = 0.05
_DILATION, _STRIDE_GROWTH, _STRIDE_DECAY = 3.0, 1.2, 0.95
_PATIENCE, _PATIENCE_PER_KIND = 150, 5  # evaluations without a gain that counts
_GAIN_THAT_COUNTS = 0.005  # of the gap


class Pricing:
    def __init__(self, best: Incumbent, floors: Floors, network: Network) -> None:
        self._best, self.network = best, network
        tariff = best.tariff
        self._quantity = np.array(tariff.quantity, float)
        self._fixed_costs = float(tariff.rate) * network.makespans
        self._bounds = self._fixed_costs * (1 - SAFETY) + floors.costs * (1 - SAFETY)  # for each makespan
        self._makespan_alone = network.span.step == 1 and tariff.worst == tariff.rate * tariff.latest
        self.prices, self._scales = self._first_prices()
        self.height = -math.inf  # what the prices are worth

    @classmethod
    def if_affordable(cls, best: Incumbent, floors: Floors) -> "Pricing | None":
        tariff, plan = best.tariff, best.run.plan
        if len(tariff.quantity) > _MOST_KINDS:
            return None
        latest = floors.deadline(tariff, best.value)
        detailed = latest if plan is None else math.ceil(best.instance.ticks(makespan(plan)) * _DETAIL)
        span = span_for(tariff, floors.makespan, detailed, latest)
        return None if span is None else cls(best, floors, Network(tariff, span))

    def ascend(self) -> Stage:
        """Raise the bound until better prices have become rare."""
        best, climber = self._best, _climb(self.prices, self._scales)
        patience = _PATIENCE + _PATIENCE_PER_KIND * len(self.prices)
        prices, idle, mark = next(climber), 0, -math.inf
        while idle < patience:
            pause = time.monotonic() + _SLICE_SECONDS
            while idle < patience and time.monotonic() < pause:
                if (slope := self._evaluate(prices)) is None:
                    idle = patience
                    break
                prices, idle = climber.send(slope), idle + 1
                if self.height > mark:
                    idle, mark = 0, self.height + _GAIN_THAT_COUNTS * abs(best.value - self.height)
            least = float(self._bounds.min())
            best.raise_bound(math.ceil(least) if least < math.inf else best.tariff.worst + 1)
            yield True

    def _evaluate(self, prices: Floats) -> Floats | None:
        """Take what these prices prove, and return a subgradient. None where there is nothing left to gain."""
        network = self.network
        if not np.isfinite(prices).all() or (profits := network.profits(prices, self._best.run.done)) is None:
            return None
        paid, earned = prices * self._quantity, profits * network.furnaces[:, None]
        heights = self._fixed_costs + paid.sum() - earned.sum(axis=0)
        proven = heights - SAFETY * (self._fixed_costs + np.abs(paid).sum() + np.abs(earned).sum(axis=0))
        if self._makespan_alone:  # then a makespan that costs more than itself cannot be
            timed = network.makespans < network.span.beyond
            proven[timed & (proven > self._fixed_costs)] = math.inf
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
        hourly = min(tariff.running_costs) + tariff.rate / len(self._best.instance.class_of)
        occupying = shares * (durations + min(each.turnaround for each in tariff.calendars)) * hourly
        lateness = np.array([tariff.lateness(kind, end) for kind, end in enumerate(ends.tolist())], float)
        at_stake = (
            np.array(tariff.late_costs, float) * (ends <= tariff.dues) + np.array(tariff.delay_costs, float) * durations
        )
        typical = max(1, self._best.value - self._best.bound) / self._quantity.sum()
        return occupying + lateness, occupying + at_stake + typical


def _climb(point: Floats, scales: Floats) -> Generator[Floats, Floats, None]:
    """Shor's r-algorithm, which yields points of a concave function and is sent a subgradient at each.

    It walks uphill until the slope turns, and then shrinks space across the ridge that it has crossed. The products are
    written with einsum, because those of BLAS would start threads.
    """
    space, stride = np.diag(scales), 0.1 * math.sqrt(len(point))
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
