"""The objective where order does not matter, as a whole number: value = rate × makespan + cost."""

import math
from collections.abc import Iterable
from decimal import Decimal, localcontext
from fractions import Fraction

from heatplan.numbers import EXACT, ZERO
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.shop import Pattern
from heatplan.solver.makespans import common_step
from heatplan.solver.summary import Figures


class Scoring:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        problem, classes, fixed = instance.problem, instance.classes, instance.outlook.fixed
        fixed_end = max((loads[-1].end for loads in fixed if loads), default=ZERO)
        with localcontext(EXACT):
            weights = [
                problem.objective.makespan,
                *(problem.objective.running_cost * own.hourly_cost for own in classes),
            ]
            step = common_step(weights) or Fraction(1)
            self._unit = instance.hours(1) * step.numerator / step.denominator
            # What the fixed loads add wherever the new ones go.
            plan = {furnace.id: loads for furnace, loads in zip(problem.furnaces, fixed, strict=True)}
            figures = Figures(problem) if problem.fixed_loads else None
            varying = {"makespan": ZERO, "changeover_cost": ZERO}
            self._offset = figures.weigh(figures.terms(plan) | varying) if figures else ZERO
        self.rate, *self.class_costs = (int(Fraction(weight) / step) for weight in weights)  # each for a tick
        self.earliest = instance.ticks(fixed_end)  # no makespan is shorter

        # A load for each piece, all in one furnace, is as bad as a schedule without idle time can be.
        pieces = instance.shop.quantity.tolist()
        treating = sum(count * duration for count, duration in zip(pieces, instance.durations, strict=True))
        slowest = max(own.opens + own.turnaround * sum(pieces) for own in classes) + treating
        self.horizon = math.inf if problem.horizon is None else instance.horizon
        self.latest = int(min(self.horizon, max(slowest, self.earliest)))
        self.worst = self.rate * self.latest + max(self.class_costs) * treating

        lengths = set(instance.durations)
        self._strides = {(own.opens, math.gcd(*(ticks + own.turnaround for ticks in lengths))) for own in classes}

    @property
    def has_costs(self) -> bool:
        return any(self.class_costs)

    def value(self, makespan: int, cost: int) -> int:
        return self.rate * max(makespan, self.earliest) + cost

    def cost(self, loads: Iterable[tuple[int, Pattern]]) -> int:
        """Of loads with their classes."""
        return sum(self.class_costs[own] * self._instance.durations[pattern[-1][0]] for own, pattern in loads)

    def makespan(self, layout: Layout) -> int:
        instance = self._instance
        return max(
            instance.classes[own].opens + sum(instance.ticks_of(pattern, own) for pattern in loads)
            for own, loads in zip(instance.class_of.tolist(), layout, strict=True)
            if loads
        )

    def deadline(self, value: int, cost: int) -> int:
        """The longest makespan that stays within a value at this cost, or -1 if none does."""
        if self.value(0, cost) > value:
            return -1
        return min(self.latest, (value - cost) // self.rate) if self.rate else self.latest

    def next_end(self, ticks: int) -> int:
        """The first time from then on that a makespan can be."""
        if ticks <= self.earliest:
            return self.earliest
        return min(opens + max(1, -((opens - ticks) // stride)) * stride for opens, stride in self._strides)

    def round_up(self, value: int) -> int:
        """The first value from there on that a schedule can have."""
        return self.next_end(value) if self.rate and not self.has_costs else max(value, self.value(0, 0))

    def objective(self, value: int) -> Decimal:
        return EXACT.fma(self._unit, value, self._offset)

    def value_of(self, objective: Decimal) -> int:
        """Rounded up."""
        return math.ceil(EXACT.divide(EXACT.subtract(objective, self._offset), self._unit))
