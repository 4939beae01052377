"""Every term of the objective in one exact unit, so that a schedule's *value* is a whole number."""

import math
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from heatplan.numbers import EXACT, PLACES, ZERO
from heatplan.solver.instance import Instance
from heatplan.solver.kernels.shop import RECIPE, UNLIMITED
from heatplan.solver.ordered.calendars import NO_RECIPE, calendars_of
from heatplan.solver.summary import Figures

_ANY = NO_RECIPE  # in a changeover rule
_PLACES = 3 * PLACES  # of a weight times a priority times hours


class Change(NamedTuple):
    ticks: int
    cost: int


_FREE = Change(0, 0)


class Tariff:
    """value = rate × makespan + what new loads cost + the changeovers into promises. Lists go by kind or class."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.calendars = instance, calendars_of(instance)
        problem, outlook, weights = instance.problem, instance.outlook, instance.problem.objective
        firsts = [products[0] for products in instance.products]
        self.quantity: list[int] = instance.shop.quantity.tolist()
        self.recipes: list[int] = instance.shop.kinds[:, RECIPE].tolist()
        self.releases = [instance.ticks(p.release) if p.release else 0 for p in firsts]
        self.dues = [UNLIMITED if p.due is None else instance.ticks(p.due) for p in firsts]

        tick, recipes = instance.hours(1), {name: index for index, name in enumerate(instance.recipes)}
        rules = {
            (recipes[rule.from_recipe], recipes[rule.to_recipe]): rule
            for rule in problem.changeovers
            if outlook.has_changeovers and rule.from_recipe in recipes and rule.to_recipe in recipes
        }
        priorities = [ZERO if p.due is None else p.priority for p in firsts]
        amounts = (
            _whole(weights.makespan, [tick]),
            _whole(EXACT.multiply(weights.running_cost, tick), [own.hourly_cost for own in instance.classes]),
            _whole(weights.late_pieces, priorities),
            _whole(EXACT.multiply(weights.tardiness, tick), priorities),
            _whole(weights.changeover_cost, [rule.cost for rule in rules.values()]),
        )
        unit = math.gcd(*(amount for each in amounts for amount in each)) or 1
        rates, self.running_costs, self.late_costs, self.delay_costs, change_costs = (
            [amount // unit for amount in each] for each in amounts
        )
        self.rate = rates[0]  # like running and delay costs, for a tick
        self._unit = Decimal(unit).scaleb(-_PLACES, EXACT)
        self._offset = _settled_cost(instance)
        self._changes = {
            sides: Change(instance.ticks(rule.duration), cost)
            for (sides, rule), cost in zip(rules.items(), change_costs, strict=True)
        }

        ends = (loads[-1].end for loads in outlook.fixed if loads)
        self.earliest = instance.ticks(max(ends, default=ZERO))  # no makespan is shorter
        self.latest, self.worst = self._worst_case()
        self.is_makespan_alone = self.worst == self.rate * self.latest  # nothing else costs anything

    def change(self, before: int, after: int) -> Change:
        if not (self._changes and before and after):
            return _FREE
        wildcards = () if before == after else ((before, _ANY), (_ANY, after), (_ANY, _ANY))
        return next((self._changes[key] for key in ((before, after), *wildcards) if key in self._changes), _FREE)

    def cheapest_entries(self) -> list[int]:
        """For each recipe, a cost that no changeover to it from another is below."""
        named: dict[int, list[int]] = defaultdict(list)
        for (before, after), change in self._changes.items():
            if before and before != after:
                named[after].append(change.cost)
        leaving, otherwise = sorted(named[_ANY])[:1], self._changes.get((_ANY, _ANY), _FREE)
        others = len(self.instance.recipes) - 2
        entries = [0]
        for recipe in range(1, others + 2):
            wildcards = [*leaving, self._changes.get((_ANY, recipe), otherwise).cost]
            entries.append(min(named[recipe] + (wildcards if len(named[recipe]) < others else []), default=0))
        return entries

    def admits(self, furnace_class: int) -> list[int]:
        """The kinds that a furnace of this class can treat."""
        return list(np.flatnonzero(self.instance.shop.admits(furnace_class)).tolist())

    def lateness(self, kind: int, end: int) -> int:
        """Of one piece."""
        delay = end - self.dues[kind]
        return self.late_costs[kind] + self.delay_costs[kind] * delay if delay > 0 else 0

    def objective(self, value: int) -> Decimal:
        return EXACT.fma(self._unit, value, self._offset)

    def value_of(self, objective: Decimal) -> int:
        """Rounded up, as is `units`."""
        return self.units(EXACT.subtract(objective, self._offset))

    def units(self, amount: Decimal) -> int:
        return math.ceil(Fraction(amount) / Fraction(self._unit))

    def _worst_case(self) -> tuple[int, int]:
        """No term gains from waiting. Where no load waits without need, no makespan and no value exceed these."""
        instance, pieces = self.instance, sum(self.quantity)
        slowest, dearest = (max(column) for column in zip(_FREE, *self._changes.values(), strict=True))
        setup = slowest + max(own.turnaround for own in instance.classes)
        treating = sum(count * ticks for count, ticks in zip(self.quantity, instance.durations, strict=True))
        unhindered = max(self.earliest, *self.releases, *(each.phases[-1].windows[-1][0] for each in self.calendars))
        latest = min(instance.horizon, unhindered + treating + setup * pieces)
        lateness = sum(count * self.lateness(kind, latest) for kind, count in enumerate(self.quantity))
        loads = pieces + len(instance.problem.fixed_loads)
        return latest, self.rate * latest + max(self.running_costs) * treating + lateness + dearest * loads


def _whole(factor: Decimal, amounts: list[Decimal]) -> list[int]:
    known = {amount: int(EXACT.multiply(factor, amount).scaleb(_PLACES, EXACT)) for amount in set(amounts)}
    return [known[amount] for amount in amounts]


def _settled_cost(instance: Instance) -> Decimal:
    """What the fixed loads add wherever the new ones go."""
    problem, outlook = instance.problem, instance.outlook
    if not problem.fixed_loads:
        return ZERO
    figures = Figures(problem)
    plan = {furnace.id: loads for furnace, loads in zip(problem.furnaces, outlook.fixed, strict=True)}
    past = {
        furnace: [load for load in loads if load.end <= opens]
        for (furnace, loads), opens in zip(plan.items(), outlook.opens, strict=True)
    }
    changeovers = figures.terms(past)["changeover_cost"]
    return figures.weigh(figures.terms(plan) | {"makespan": ZERO, "changeover_cost": changeovers})
