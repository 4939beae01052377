"""A bound on each term by itself. They need no solver and take a moment at any size."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heatplan.numbers import EXACT
from heatplan.solver.counts.bounds import least_makespan_and_cost
from heatplan.solver.kernels.library import Floats, Ints
from heatplan.solver.kernels.shop import DURATION, PIECES, UNLIMITED, WEIGHT
from heatplan.solver.ordered.calendars import NO_RECIPE
from heatplan.solver.ordered.tariff import Tariff
from heatplan.solver.scoring import Scoring

_SAFETY = 1e-9  # relative; far above the rounding error of the sums here
_WINDOWS_TRIED = 8  # for each piece and furnace; after that it is taken to fit
_RELEASES_TRIED = 32
_MOMENTS_TRIED = 200


@dataclass(frozen=True)
class Floors:
    makespan: int  # in ticks; the others are values
    running: int
    lateness: int
    changeovers: int

    @property
    def costs(self) -> int:
        return self.running + self.lateness + self.changeovers

    def value(self, tariff: Tariff) -> int:
        return tariff.worst + 1 if self.makespan > tariff.latest else tariff.rate * self.makespan + self.costs

    def deadline(self, tariff: Tariff, value: int) -> int:
        """The longest makespan that a schedule of at most this value can have."""
        return min(tariff.latest, (value - self.costs) // tariff.rate) if tariff.rate else tariff.latest


def floors_of(tariff: Tariff) -> Floors:
    scoring = Scoring(tariff.instance)
    makespan, running = least_makespan_and_cost(tariff.instance, scoring)
    ends = earliest_ends(tariff)
    fluids = [_Fluid(tariff, dimension) for dimension in range(PIECES + 1)]
    fluids = [fluid for fluid in fluids if fluid.binds]
    unavoidable = sum(tariff.quantity[kind] * tariff.lateness(kind, end) for kind, end in enumerate(ends.tolist()))
    return Floors(
        makespan=max(makespan, tariff.earliest, int(ends.max()), *(fluid.makespan() for fluid in fluids)),
        running=tariff.units(EXACT.subtract(scoring.objective(running), scoring.objective(0))),
        lateness=unavoidable + max(f.late_pieces(ends) for f in fluids) + max(f.tardiness(ends) for f in fluids),
        changeovers=_changeovers(tariff),
    )


def earliest_ends(tariff: Tariff) -> Ints:
    """When a piece of each kind could be out if it had the plant to itself and needed no changeover."""
    shop = tariff.instance.shop
    releases, durations = np.array(tariff.releases), shop.kinds[:, DURATION]
    ends = np.full(len(releases), UNLIMITED)
    for calendar in tariff.calendars:
        opens, closes = np.array(calendar.windows).T
        can_gain = np.maximum(releases, opens[0] + calendar.turnaround) + durations < ends
        kinds = np.flatnonzero(can_gain & shop.admits(calendar.furnace_class))
        window = np.searchsorted(closes, releases[kinds] + durations[kinds])
        for tries_left in reversed(range(_WINDOWS_TRIED)):
            end = np.maximum(releases[kinds], opens[window] + calendar.turnaround) + durations[kinds]
            fits = (end <= closes[window]) | (not tries_left)
            ends[kinds[fits]] = np.minimum(ends[kinds[fits]], end[fits])
            kinds, window = kinds[~fits], window[~fits] + 1
    return ends


def _changeovers(tariff: Tariff) -> int:
    """A recipe that no furnace is set up for is changed into, unless it is the first on a furnace that has none."""
    entries = tariff.cheapest_entries()
    wanted = set(tariff.recipes) - {calendar.recipe for calendar in tariff.calendars}
    blank = sum(len(furnaces) for calendar, furnaces in tariff.calendars.items() if calendar.recipe == NO_RECIPE)
    return sum(sorted((entries[recipe] for recipe in wanted), reverse=True)[blank:])


class _Fluid:
    """The plant as one vessel into which pieces are poured. *Work* is room, in one dimension, times ticks."""

    def __init__(self, tariff: Tariff, dimension: int) -> None:
        self._tariff, shop = tariff, tariff.instance.shop
        self._turnaround = min(calendar.turnaround for calendar in tariff.calendars)
        sizes = shop.kinds[:, dimension]
        self.binds = dimension == WEIGHT or bool(sizes.any() and (shop.room[:, dimension] < UNLIMITED).all())
        if not self.binds:
            return
        self._work = sizes * (shop.kinds[:, DURATION] + float(self._turnaround)) * shop.quantity * (1 - _SAFETY)
        self._dues = np.array(tariff.dues)
        edges = sorted(self._edges(dimension))
        # The work that can be done by each time, in whole numbers: in floats, large and small rooms would not cancel.
        times, supply, room = [0], [0], 0
        for time, change in edges:
            if time > times[-1]:
                supply.append(supply[-1] + room * (time - times[-1]))
                times.append(time)
            room += change
        self._times, self._supply = np.array(times, float), np.array(supply, float)

    def makespan(self) -> int:
        """What is released from some time on is treated from then on."""
        releases = np.array(self._tariff.releases)
        needs = [
            self._supplied(release - self._turnaround) * (1 - _SAFETY) + self._work[releases >= release].sum()
            for release in _spread(np.unique(releases), _RELEASES_TRIED).tolist()
        ]
        return math.ceil(self._time_for(max(needs)) * (1 - _SAFETY))

    def late_pieces(self, ends: Ints) -> int:
        """Beyond those that are late in any case: of the rest that are due by some time, not all fit before it."""
        costs = np.array(self._tariff.late_costs, float) * self._tariff.quantity
        dues = np.where((ends <= self._dues) & (costs > 0), self._dues, UNLIMITED)
        moments = _spread(np.unique(dues[dues < UNLIMITED]), _MOMENTS_TRIED)
        return math.ceil(max(self._left_over(costs, dues, moments, moments), default=0) * (1 - _SAFETY))

    def tardiness(self, ends: Ints) -> int:
        """Beyond each piece's earliest end: at each moment, what is overdue and cannot be done runs up its cost."""
        costs = np.array(self._tariff.delay_costs, float) * self._tariff.quantity
        if not costs.any():
            return 0
        dues = np.where(costs > 0, np.maximum(ends, self._dues), UNLIMITED)
        last = min(self._time_for(self._work[costs > 0].sum()), UNLIMITED / 2)
        moments = np.linspace(min(dues.min(), last), last, _MOMENTS_TRIED)
        left = np.fromiter(self._left_over(costs, dues, moments[:-1], moments[1:]), float)
        return math.ceil(float((left * np.diff(moments)).sum()) * (1 - _SAFETY))

    def _left_over(self, costs: Floats, dues: Ints, due_by: Ints | Floats, done_by: Ints | Floats) -> Iterator[float]:
        """For each pair of times, the least cost of the pieces due by the first that are not done by the second."""
        order = np.flatnonzero((costs > 0) & (self._work > 0))
        order = order[np.argsort(costs[order] / self._work[order])]
        costs, works, dues = costs[order], self._work[order], dues[order]
        for due, done in zip(due_by.tolist(), done_by.tolist(), strict=True):
            cost, work = (np.append(0, np.cumsum(each[dues <= due])) for each in (costs, works))
            yield float(np.interp(work[-1] - self._supplied(done) * (1 + _SAFETY), work, cost))

    def _supplied(self, time: float) -> float:
        return float(np.interp(time, self._times, self._supply))

    def _time_for(self, work: float) -> float:
        """The first time by which so much is supplied."""
        after = min(max(1, int(np.searchsorted(self._supply, work))), len(self._supply) - 1)
        return float(np.interp(work, self._supply[after - 1 : after + 1], self._times[after - 1 : after + 1]))

    def _edges(self, dimension: int) -> Iterator[tuple[int, int]]:
        instance = self._tariff.instance
        shortest = min(instance.durations)
        for calendar, furnaces in self._tariff.calendars.items():
            room = int(instance.shop.room[calendar.furnace_class, dimension]) * len(furnaces)
            for opens, closes in calendar.windows:
                if closes - opens >= shortest + calendar.turnaround:
                    yield from ((opens, room), (closes, -room))


def _spread(values: Ints, most: int) -> Ints:
    return values if len(values) <= most else values[np.linspace(0, len(values) - 1, most).astype(np.int64)]
