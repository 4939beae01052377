"""An instance's times and costs, handed to the kernels as kernels/search/rules.hpp describes them."""

import ctypes
import threading
import weakref
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from heatplan.numbers import ZERO
from heatplan.solver.instance import Instance
from heatplan.solver.kernels.library import Floats, Ints, address, call, close_with
from heatplan.solver.kernels.shop import UNLIMITED

_ARRAYS = ("kinds", "kind_costs", "furnaces", "furnace_costs", "stops", "fixed", "changeovers", "changeover_costs")


class _Tables(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("shop", *_ARRAYS)),
        *((name, ctypes.c_int64) for name in ("furnace_count", "recipe_count", "changeover_count", "horizon")),
        *((name, ctypes.c_double) for name in ("makespan_cost", "least_makespan")),
    )


class Rules:
    """The kernels' copy, which never changes and so serves all lanes."""

    def __init__(self, instance: Instance) -> None:
        self._shop = instance.shop  # the copy points into it
        tick = float(instance.hours(1))
        recipes = {name: index for index, name in enumerate(instance.recipes)}
        changeovers, changeover_costs = _changeovers(instance, recipes)
        arrays: list[Ints | Floats] = [*_kinds(instance, tick), *_furnaces(instance, recipes, tick)]
        fixed_until = max((loads[-1].end for loads in instance.outlook.fixed if loads), default=ZERO)
        tables = _Tables(
            ctypes.addressof(instance.shop.view),
            *map(address, [*arrays, changeovers, changeover_costs]),
            len(instance.class_of),
            len(recipes),
            len(changeovers),
            instance.horizon,
            float(instance.problem.objective.makespan) * tick,
            float(fixed_until) / tick,
        )
        self.handle, _ = call("open_rules", tables)
        close_with(self, "close_rules", self.handle)


_known: weakref.WeakKeyDictionary[Instance, Rules] = weakref.WeakKeyDictionary()
_lock = threading.Lock()


def rules_of(instance: Instance) -> Rules:
    with _lock:
        if instance not in _known:
            _known[instance] = Rules(instance)
        return _known[instance]


def _kinds(instance: Instance, tick: float) -> tuple[Ints, Floats]:
    objective = instance.problem.objective
    firsts = [products[0] for products in instance.products]
    rows = [
        (quantity, instance.ticks(p.release) if p.release else 0, UNLIMITED if p.due is None else instance.ticks(p.due))
        for p, quantity in zip(firsts, instance.shop.quantity.tolist(), strict=True)
    ]
    weights = float(objective.late_pieces), float(objective.tardiness) * tick
    return np.array(rows, np.int64), np.outer([float(product.priority) for product in firsts], weights)


def _furnaces(instance: Instance, recipes: dict[str | None, int], tick: float) -> tuple[Ints, Floats, Ints, Ints]:
    problem, outlook = instance.problem, instance.outlook
    recipe_of = {product.id: recipes[product.recipe] for product in problem.products} if problem.fixed_loads else {}

    def ticks(*times: Decimal) -> Iterator[int]:
        return map(instance.ticks, times)

    rows, costs, stops = [], [], []
    ahead: list[tuple[int, ...]] = []  # the fixed loads that new ones can come before
    for index, furnace in enumerate(problem.furnaces):
        recipe, earlier = recipes[furnace.recipe], len(ahead)
        for load in outlook.fixed[index]:
            if load.end > outlook.opens[index]:
                ahead.append((*ticks(load.start, load.end), recipe_of[load.items[0].product]))
            else:
                recipe = recipe_of[load.items[0].product] or recipe
        stops += [tuple(ticks(stop.start, stop.end)) for stop in outlook.downtime[index]]
        own = instance.classes[instance.class_of[index]]
        counts = len(outlook.downtime[index]), len(ahead) - earlier
        rows.append((instance.class_of[index], own.opens, own.turnaround, recipe, *counts))
        costs.append(float(problem.objective.running_cost) * float(furnace.hourly_cost) * tick)
    return np.array(rows, np.int64), np.array(costs), np.array(stops, np.int64), np.array(ahead, np.int64)


def _changeovers(instance: Instance, recipes: dict[str | None, int]) -> tuple[Ints, Floats]:
    problem = instance.problem
    rules = [
        rule
        for rule in problem.changeovers
        if instance.outlook.has_changeovers and rule.from_recipe in recipes and rule.to_recipe in recipes
    ]
    rows = [(recipes[rule.from_recipe], recipes[rule.to_recipe], instance.ticks(rule.duration)) for rule in rules]
    return np.array(rows, np.int64), np.array(
        [float(rule.cost) * float(problem.objective.changeover_cost) for rule in rules]
    )
