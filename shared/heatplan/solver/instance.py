"""A problem prepared for the kernels: whole numbers, alike products merged and alike furnaces grouped.

Nothing is rounded. Each unit is the greatest common divisor of what is measured in it.
"""

import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from heatplan.numbers import EXACT, PLACES, ZERO
from heatplan.problem import Furnace, Problem, Product
from heatplan.schedule import Item, Load
from heatplan.solver.kernels.library import Floats
from heatplan.solver.kernels.shop import DURATION, UNLIMITED, WEIGHT, Pattern, Shop
from heatplan.solver.outlook import Outlook
from heatplan.solver.summary import Plan

Layout = list[list[Pattern]]  # each furnace's new loads in time order, in the problem's order of furnaces


@dataclass(frozen=True)
class FurnaceClass:
    """Furnaces that take the same loads, on the same terms. Their downtime, recipes and fixed loads may differ."""

    members: tuple[int, ...]
    opens: int
    turnaround: int
    hourly_cost: Decimal  # zero where the objective ignores it


class Instance:
    """A *kind* is a set of alike products. Times are in ticks. It needs a problem with some piece left to schedule."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.outlook = outlook = Outlook(problem)
        self._tick = _common_unit(_times(outlook))
        self._tick_hours = EXACT.scaleb(self._tick, -PLACES)
        self._weight_unit = _common_unit(product.weight for product in outlook.products)
        self._area_unit = _common_unit(product.area for product in outlook.products)
        self.horizon = UNLIMITED if problem.horizon is None else self.ticks_within(problem.horizon)
        named = {product.recipe for product in problem.products} | {furnace.recipe for furnace in problem.furnaces}
        self.recipes: list[str | None] = [None, *sorted(name for name in named if name is not None)]

        groups = {ids: group for group, ids in enumerate(dict.fromkeys(p.furnaces for p in outlook.products))}
        kinds, self.products = self._merge_products(groups)  # by kind; the first of each stands for all
        room, allowed, self.classes = self._group_furnaces(groups)
        self.class_of = np.empty(len(problem.furnaces), np.int64)
        for index, own in enumerate(self.classes):
            self.class_of[list(own.members)] = index
        quantity = [sum(product.quantity for product in products) for products in self.products]
        self.shop = Shop(*(np.array(rows, np.int64) for rows in (kinds, quantity, room, allowed)))
        self.durations: list[int] = self.shop.kinds[:, DURATION].tolist()

    def tonne_hours(self) -> Floats:
        """What a piece of each kind takes of a furnace: the natural price where no LP has given one."""
        return np.asarray(self.shop.kinds[:, WEIGHT].astype(float) * self.shop.kinds[:, DURATION])

    def ticks_of(self, pattern: Pattern, furnace_class: int) -> int:
        """How long a load keeps a furnace busy, changeovers aside."""
        return self.durations[pattern[-1][0]] + self.classes[furnace_class].turnaround

    def hours(self, ticks: int) -> Decimal:
        return EXACT.multiply(self._tick_hours, ticks)

    def ticks(self, hours: Decimal) -> int:
        """Rounded up. Every time that can decide when a new load starts, and every due time, is whole."""
        return math.ceil(EXACT.divide(hours.scaleb(PLACES, EXACT), self._tick))

    def ticks_within(self, hours: Decimal) -> int:
        return _millionths(hours) // self._tick

    def plan(self, layout: Layout, starts: Sequence[Sequence[int]] | None = None) -> dict[str, list[Load]]:
        """Give each load its real products and its times, and add the fixed loads.

        Without `starts`, loads follow each other at once, which is right only where order does not matter.
        """
        stocks = [_Stock(products) for products in self.products]
        weights = [products[0].weight for products in self.products]
        known: dict[Pattern, tuple[tuple[Item, ...], Decimal]] = {}

        def load(pattern: Pattern, start: int) -> Load:
            if (contents := known.get(pattern)) is None:
                items = tuple(item for kind, pieces in pattern for item in stocks[kind].draw(pieces))
                contents = items, sum((weights[kind] * pieces for kind, pieces in pattern), ZERO)
                if all(len(self.products[kind]) == 1 for kind, _ in pattern):  # then it is the same every time
                    known[pattern] = contents
            end = start + self.durations[pattern[-1][0]]
            return Load(self.hours(start), self.hours(end), contents[0], weight=contents[1])

        plan = {}
        for index, (furnace, patterns) in enumerate(zip(self.problem.furnaces, layout, strict=True)):
            times = starts[index] if starts else self._starts(index, patterns)
            loads = [load(pattern, start) for pattern, start in zip(patterns, times, strict=True)]
            fixed = self.outlook.fixed[index]
            plan[furnace.id] = list(heapq.merge(fixed, loads, key=lambda load: load.start)) if fixed else loads
        return plan

    def layout(self, plan: Plan) -> Layout:
        """The new loads of a valid plan."""
        kind_of = {product.id: kind for kind, products in enumerate(self.products) for product in products}

        def pattern(load: Load) -> Pattern:
            pieces: Counter[int] = Counter()
            for item in load.items:
                pieces[kind_of[item.product]] += item.quantity
            return tuple(sorted(pieces.items()))

        layout = []
        for furnace, fixed in zip(self.problem.furnaces, self.outlook.fixed, strict=True):
            taken = {(load.start, load.end) for load in fixed}
            layout.append([pattern(load) for load in plan.get(furnace.id, ()) if (load.start, load.end) not in taken])
        return layout

    def _starts(self, furnace: int, patterns: Sequence[Pattern]) -> list[int]:
        index = int(self.class_of[furnace])
        own = self.classes[index]
        lengths = (self.ticks_of(pattern, index) for pattern in patterns)
        return list(itertools.accumulate(lengths, initial=own.opens + own.turnaround))[:-1]

    def _merge_products(self, groups: dict[tuple[str, ...] | None, int]) -> tuple[list[list[int]], list[list[Product]]]:
        recipes = {name: index for index, name in enumerate(self.recipes)}
        longest = max(product.duration for product in self.outlook.products)
        alike: dict[tuple[int | Decimal, ...], list[Product]] = defaultdict(list)
        for p in self.outlook.products:
            limit = (
                UNLIMITED if p.max_duration is None or p.max_duration >= longest else self.ticks_within(p.max_duration)
            )
            urgency = () if p.due is None else (p.due, p.priority)
            alike[
                recipes[p.recipe], p.duration, p.weight, p.area, limit, groups[p.furnaces], p.release, *urgency
            ].append(p)
        keys = sorted(alike)
        kinds = [
            [
                _millionths(weight) // self._weight_unit,
                _millionths(area) // self._area_unit,
                1,
                _millionths(duration) // self._tick,
                int(limit),
                int(recipe),
                int(group),
            ]
            for recipe, duration, weight, area, limit, group, *_ in keys
        ]
        return kinds, [alike[key] for key in keys]

    def _group_furnaces(
        self, groups: Iterable[tuple[str, ...] | None]
    ) -> tuple[list[tuple[int, int, int]], list[tuple[bool, ...]], list[FurnaceClass]]:
        eligible = [None if ids is None else set(ids) for ids in groups]
        costs_count = bool(self.problem.objective.running_cost)
        alike: dict[tuple[tuple[int, int, int], tuple[bool, ...], tuple[int, int, Decimal]], list[int]] = {}
        for index, (furnace, opens) in enumerate(zip(self.problem.furnaces, self.outlook.opens, strict=True)):
            allowed = tuple(ids is None or furnace.id in ids for ids in eligible)
            terms = self.ticks(opens), self.ticks(furnace.turnaround), furnace.hourly_cost if costs_count else ZERO
            alike.setdefault((self._room(furnace), allowed, terms), []).append(index)
        return (
            [room for room, _, _ in alike],
            list(zip(*(allowed for _, allowed, _ in alike), strict=True)),
            [FurnaceClass(tuple(members), *terms) for (_, _, terms), members in alike.items()],
        )

    def _room(self, furnace: Furnace) -> tuple[int, int, int]:
        return (
            _millionths(furnace.capacity) // self._weight_unit,
            UNLIMITED if furnace.area is None else _millionths(furnace.area) // self._area_unit,
            UNLIMITED if furnace.max_pieces is None else furnace.max_pieces,
        )


class _Stock:
    """Hands out the pieces of one kind, product by product."""

    def __init__(self, products: Sequence[Product]) -> None:
        self._products = iter(products)
        self._id, self._left = "", 0

    def draw(self, pieces: int) -> Iterator[Item]:
        while pieces:
            if not self._left:
                product = next(self._products)
                self._id, self._left = product.id, product.quantity
            drawn = min(pieces, self._left)
            self._left -= drawn
            pieces -= drawn
            yield Item(self._id, drawn)


def _times(outlook: Outlook) -> Iterator[Decimal]:
    yield max((loads[-1].end for loads in outlook.fixed if loads), default=ZERO)
    for product in outlook.products:
        yield from (product.duration, product.release, product.due or ZERO)
    for furnace, opens, stops, fixed in zip(
        outlook.problem.furnaces, outlook.opens, outlook.downtime, outlook.fixed, strict=True
    ):
        yield from (opens, furnace.turnaround)
        yield from (edge for stop in stops for edge in (stop.start, stop.end))
        yield from (edge for load in fixed if load.end > opens for edge in (load.start, load.end))
    if outlook.has_changeovers:
        yield from (rule.duration for rule in outlook.problem.changeovers)


def _common_unit(numbers: Iterable[Decimal]) -> int:
    """In millionths."""
    return math.gcd(*map(_millionths, set(numbers))) or 1


def _millionths(number: Decimal | int) -> int:
    return int(EXACT.scaleb(number, PLACES))
