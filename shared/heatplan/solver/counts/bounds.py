"""Bounds on the value of a schedule: one that needs no LP, and one from the prices of a cut."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from heatplan.solver.instance import Instance
from heatplan.solver.kernels.shop import DURATION, RECIPE, WEIGHT
from heatplan.solver.patterns.cells import Cells
from heatplan.solver.patterns.cuts import SAFETY, Cut
from heatplan.solver.scoring import Scoring

_SEARCH_STEPS = 70
_GOLDEN = (math.sqrt(5) - 1) / 2


def simple_bound(instance: Instance, scoring: Scoring) -> int:
    return _value_unless_late(scoring, *least_makespan_and_cost(instance, scoring))


def least_makespan_and_cost(instance: Instance, scoring: Scoring) -> tuple[int, int]:
    """From tonne-hours, whole loads and the longest piece, in exact arithmetic."""
    classes, capacities = instance.classes, instance.shop.room[:, WEIGHT].tolist()
    largest, turnaround = max(capacities), min(own.turnaround for own in classes)
    tonnes = tonne_hours = loads = hours = 0
    # The pieces of a recipe that last at least some time need a whole number of loads that do.
    kinds = instance.shop.kinds[:, [WEIGHT, DURATION, RECIPE]].tolist()
    above = 0
    for kind, pieces in reversed(list(enumerate(instance.shop.quantity.tolist()))):
        weight, duration, recipe = kinds[kind]
        above += weight * pieces
        tonne_hours += weight * pieces * duration
        ends_recipe = kind == 0 or kinds[kind - 1][2] != recipe
        hours += (duration - (0 if ends_recipe else kinds[kind - 1][1])) * -(-above // largest)
        if ends_recipe:
            tonnes, loads, above = tonnes + above, loads - (-above // largest), 0

    by_weight = ((own.opens, len(own.members) * capacity) for own, capacity in zip(classes, capacities, strict=True))
    makespan = max(
        math.ceil(_time_to_make(tonne_hours + tonnes * turnaround, by_weight)),
        math.ceil(_time_to_make(hours + loads * turnaround, ((own.opens, len(own.members)) for own in classes))),
        min(own.opens + own.turnaround for own in classes) + max(instance.durations),
    )
    by_class = zip(scoring.class_costs, capacities, strict=True)
    cost = max(hours * min(scoring.class_costs), min(-(-tonne_hours * cost // room) for cost, room in by_class if room))
    return makespan, cost


def bound_from_cut(cells: Cells, scoring: Scoring, cut: Cut) -> int:
    if cut.demand <= 0:
        return 0
    classes = cells.instance.classes
    rates = np.zeros(len(classes))
    np.maximum.at(rates, cells.furnace_class, cut.ceilings / cells.ticks)
    makers = ((own.opens, Fraction(rate) * len(own.members)) for own, rate in zip(classes, rates, strict=True))
    makespan = math.ceil(_time_to_make(Fraction(cut.demand * (1 - SAFETY)), makers))
    bound = _value_unless_late(scoring, makespan, 0)
    return max(bound, _lagrangian(cells, scoring, cut, makespan)) if scoring.has_costs else bound


def _time_to_make(demand: Fraction | int, makers: Iterable[tuple[int, Fraction | int]]) -> Fraction:
    """When makers, each given by its opening time and its rate, have met a demand."""
    time, rate, lost = None, Fraction(), Fraction()
    for opens, own_rate in sorted(makers):
        if time is not None and opens >= time:
            break
        rate, lost = rate + own_rate, lost + own_rate * opens
        time = (demand + lost) / rate if rate else None
    return time or Fraction()


def _value_unless_late(scoring: Scoring, makespan: int, cost: int) -> int:
    makespan = scoring.next_end(makespan)
    return scoring.worst + 1 if makespan > scoring.latest else scoring.value(makespan, cost)


def _lagrangian(cells: Cells, scoring: Scoring, cut: Cut, shortest: int) -> int:
    """Pay a multiple of the cut's prices for each piece treated, and let every furnace run its most profitable cell.

    What is left of the value is concave in the makespan, so least at one end of its range. It is also concave in the
    multiple, and any multiple gives a bound.
    """
    classes = cells.instance.classes
    costs = cells.costs(scoring.class_costs)
    ends = np.array([max(shortest, scoring.earliest), scoring.latest], float)
    hours = np.array([len(own.members) * np.maximum(0, ends - own.opens) for own in classes])

    def bound(multiple: float) -> float:
        profits = np.zeros(len(classes))
        np.maximum.at(profits, cells.furnace_class, (multiple * cut.ceilings - costs) / cells.ticks)
        paid, earned = multiple * cut.demand + scoring.rate * ends, profits @ hours
        return float(np.min(paid * (1 - SAFETY) - earned * (1 + SAFETY)))

    low, high = 0.0, 4 * (scoring.worst + 1) / cut.demand
    for _ in range(_SEARCH_STEPS):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        low, high = (left, high) if bound(left) < bound(right) else (low, right)
    return math.ceil(bound(low))
