"""The relaxation in which order does not matter, for the count decomposition to bound and to solve.

Releases, due dates and changeovers are dropped. The time that a furnace cannot use before a proven makespan is moved
to its start, where it becomes a later opening. That bounds makespan and running cost together.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from heatplan.numbers import ZERO
from heatplan.problem import Objective, Problem
from heatplan.request import Options
from heatplan.schedule import Progress
from heatplan.solver.counts import engine as counts
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import ShouldStop
from heatplan.solver.lanes import Stage
from heatplan.solver.ordered.calendars import Calendar
from heatplan.solver.ordered.floors import Floors
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.tariff import Tariff
from heatplan.solver.run import Plan, Run

_MOST_KINDS = 3000  # with more there is no pattern LP, and so little to gain over the floors
_LONGEST_FILLED = 100_000  # ticks of a window whose best filling is worked out
_MOST_FILLINGS = 200  # lengths of a load, for that
_PATTERN_LP_SHARE = 0.1  # of the time left
_MOST_LOADS = 5000  # with more, checking the relaxation's schedules would take too long
_FIRST_SECONDS, _GROWTH = 1.0, 4
_LARGEST_SHARE = 1 / 3  # of the time left, for one solve, during which its lane does nothing else


class OrderFree:
    def __init__(self, tariff: Tariff, floors: Floors) -> None:
        self._tariff, self.floors = tariff, floors
        self.bound = floors.value(tariff)
        self.problem = self._relaxed()

    @staticmethod
    def applies(tariff: Tariff) -> bool:
        return bool(tariff.rate or any(tariff.running_costs)) and len(tariff.quantity) <= _MOST_KINDS

    def bound_quickly(self, should_stop: ShouldStop) -> int:
        """By the pattern LP. A higher makespan may bring more stops into view, and then it is solved again."""
        while not should_stop() and self.bound <= self._tariff.worst:
            self.take(counts.bound_quickly(Instance(self.problem), should_stop))
            if not self.tighten():
                break
        return self.bound

    def value_of(self, objective: Decimal) -> int:
        """What a bound on the relaxed problem proves."""
        return self._tariff.units(objective) + self.floors.lateness + self.floors.changeovers

    def take(self, bound: Decimal) -> None:
        self.bound = max(self.bound, self.value_of(bound))
        if self._tariff.rate and not any(self._tariff.running_costs):
            makespan = -(-self._tariff.units(bound) // self._tariff.rate)
            self.floors = replace(self.floors, makespan=max(self.floors.makespan, makespan))

    def tighten(self) -> bool:
        """Bring the problem up to date with its bound, and say whether that changed it."""
        before, self.problem = self.problem, self._relaxed()
        return self.problem.furnaces != before.furnaces

    def _relaxed(self) -> Problem:
        instance = self._tariff.instance
        problem, furnaces = instance.problem, list(instance.problem.furnaces)
        for calendar, members in self._tariff.calendars.items():
            opens = instance.hours(self._lost_ticks(calendar))
            for index in members:
                furnaces[index] = replace(furnaces[index], available_from=opens, downtime=(), recipe=None)
        return Problem(
            tuple(furnaces),
            tuple(
                replace(product, release=ZERO, due=None) if product.release or product.due is not None else product
                for product in instance.outlook.products
            ),
            horizon=problem.horizon,
            objective=Objective(makespan=problem.objective.makespan, running_cost=problem.objective.running_cost),
        )

    def _lost_ticks(self, calendar: Calendar) -> int:
        """What no schedule can use of the time before its makespan, on a furnace that runs anything."""
        tariff = self._tariff
        kinds = tariff.admits(calendar.furnace_class)
        lengths = {tariff.instance.durations[kind] + calendar.turnaround for kind in kinds}
        first = min((tariff.releases[kind] for kind in kinds), default=0) - calendar.turnaround
        windows = [(max(opens, first), closes) for opens, closes in calendar.windows if closes > first]
        until = max(self.floors.makespan, windows[0][0])
        closed = [closes - opens for opens, closes in windows if closes <= until]
        still_open = sum(until - opens for opens, closes in windows if opens < until < closes)
        filled = _best_filling(lengths, max((ticks for ticks in closed if ticks <= _LONGEST_FILLED), default=0))
        return until - still_open - sum(map(filled, closed))


def _best_filling(lengths: set[int], longest: int) -> Callable[[int], int]:
    """How much of a window loads of these lengths can fill."""
    shortest = min(lengths, default=0)
    if len(lengths) > _MOST_FILLINGS:
        return lambda ticks: ticks if ticks >= shortest else 0
    sums = 1  # a bit for each
    for length in lengths:
        while length <= longest:
            sums = (sums | sums << length) & ((2 << longest) - 1)
            length *= 2
    return lambda ticks: (
        (sums & ((2 << ticks) - 1)).bit_length() - 1 if ticks <= longest else ticks * (ticks >= shortest)
    )


def relax_order(best: Incumbent, sow: Callable[[Layout], object]) -> Stage:
    """Solve it for longer and longer, while that can raise the bound. Its loads are good, so each result is sown."""
    run, relaxation = best.run, OrderFree(best.tariff, best.floors)
    deadline = time.monotonic() + run.seconds_left() * _PATTERN_LP_SHARE
    best.raise_bound(relaxation.bound_quickly(lambda: run.done() or time.monotonic() >= deadline))
    best.raise_makespan(relaxation.floors.makespan)
    yield True
    if (sum(best.tariff.quantity) if best.layout is None else sum(map(len, best.layout))) > _MOST_LOADS:
        return
    seconds, plan = _FIRST_SECONDS, None
    while True:
        granted = min(seconds, run.seconds_left() * _LARGEST_SHARE)
        inner = _solve(relaxation, best, granted, plan)
        if inner.plan is not None and inner.plan != plan and inner.stop_reason != "cancelled":
            sow(_layout_of(best.instance, inner.plan))
        yield True
        if _catch_up(relaxation, best):
            plan = None
        elif inner.stop_reason == "time_limit" and granted == seconds:
            plan = inner.plan
        else:
            while relaxation.floors == best.floors or not _catch_up(relaxation, best):
                yield False
            plan = None
        seconds *= _GROWTH if inner.stop_reason == "time_limit" else 1


def _catch_up(relaxation: OrderFree, best: Incumbent) -> bool:
    """Any stage may prove a longer makespan. Return whether that has made a new problem of the relaxation."""
    relaxation.floors = best.floors
    return relaxation.tighten()


def _solve(relaxation: OrderFree, best: Incumbent, seconds: float, start: Plan | None) -> Run:
    """In a run of its own, which is cancelled once one of its schedules shows that it cannot raise the bound."""
    run, is_spent = best.run, threading.Event()

    def follow(progress: Progress) -> None:
        relaxation.take(progress.best_bound)
        best.raise_bound(relaxation.bound)
        best.raise_makespan(relaxation.floors.makespan)
        if progress.schedule and relaxation.value_of(progress.schedule.objective) < best.bound:
            is_spent.set()

    inner = Run(
        relaxation.problem,
        Options(time_limit=seconds, threads=1, seed=run.seed),
        run.backend,
        limits=run.limits,
        on_progress=follow,
        should_stop=lambda: is_spent.is_set() or run.done(),
    )
    if start is not None:
        inner.offer(start)
    counts.optimise(inner, Instance(relaxation.problem))
    return inner


def _layout_of(instance: Instance, plan: Plan) -> Layout:
    # Without their times, none can be mistaken for a fixed load.
    return instance.layout(
        {id_: [replace(load, start=ZERO, end=ZERO) for load in loads] for id_, loads in plan.items()}
    )
