"""A problem prepared for the kernels: whole numbers, alike products merged and alike furnaces grouped.

Nothing is rounded. Each unit is the greatest common divisor of what is measured in it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from heatplan.numbers import EXACT, PLACES
from heatplan.problem import Problem, Product
from heatplan.schedule import Item, Load
from heatplan.solver.kernels.library import Floats
from heatplan.solver.kernels.shop import DURATION, UNLIMITED, WEIGHT, Pattern, Shop

Layout = list[list[Pattern]]  # the loads of each furnace, in the problem's order of furnaces


@dataclass(frozen=True)
class FurnaceClass:
    members: tuple[int, ...]
    opens: int
    turnaround: int


class Instance:
    """A *kind* is a set of alike products. Times are in ticks."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        alike: dict[tuple[int, int], list[Product]] = defaultdict(list)
        for product in problem.ordered_products:
            alike[millionths(product.duration), millionths(product.weight)].append(product)
        keys = sorted(alike)
        self._products = [alike[key] for key in keys]
        self._tick = math.gcd(*(duration for duration, _ in keys))
        weight_unit = math.gcd(*(weight for _, weight in keys))

        members: dict[int, list[int]] = defaultdict(list)
        for index, furnace in enumerate(problem.furnaces):
            members[millionths(furnace.capacity) // weight_unit].append(index)
        self.classes = [FurnaceClass(tuple(indices), 0, 0) for indices in members.values()]
        self.class_of = np.empty(len(problem.furnaces), np.int64)
        for index, furnace_class in enumerate(self.classes):
            self.class_of[list(furnace_class.members)] = index

        kinds = [(weight // weight_unit, 0, 1, duration // self._tick, UNLIMITED, 0, 0) for duration, weight in keys]
        self.shop = Shop(
            kinds=np.array(kinds, np.int64),
            quantity=np.array([sum(p.quantity for p in products) for products in self._products], np.int64),
            room=np.array([(capacity, UNLIMITED, UNLIMITED) for capacity in members], np.int64),
            allowed=np.ones((1, len(members)), np.int64),
        )
        self.durations: list[int] = self.shop.kinds[:, DURATION].tolist()

    def tonne_hours(self) -> Floats:
        """What a piece of each kind takes of a furnace: the natural price where no LP has given one."""
        return np.asarray(self.shop.kinds[:, WEIGHT].astype(float) * self.shop.kinds[:, DURATION])

    def ticks_of(self, pattern: Pattern, furnace_class: int) -> int:
        """How long a load keeps a furnace busy."""
        return self.durations[pattern[-1][0]] + self.classes[furnace_class].turnaround

    def ends(self, layout: Layout) -> list[int]:
        return [
            self.classes[own].opens + sum(self.ticks_of(pattern, own) for pattern in loads) if loads else 0
            for own, loads in zip(self.class_of.tolist(), layout, strict=True)
        ]

    def hours(self, ticks: int) -> Decimal:
        return Decimal(ticks * self._tick).scaleb(-PLACES, EXACT)

    def ticks(self, hours: Decimal) -> int:
        """Rounded up."""
        return math.ceil(EXACT.divide(hours.scaleb(PLACES, EXACT), self._tick))

    def plan(self, layout: Layout) -> dict[str, list[Load]]:
        """Give each load its times and its real products."""
        stocks = [_Stock(products) for products in self._products]
        plan = {}
        for furnace, own, patterns in zip(self.problem.furnaces, self.class_of.tolist(), layout, strict=True):
            loads = plan[furnace.id] = list[Load]()
            free = self.classes[own].opens
            for pattern in patterns:
                start = free + self.classes[own].turnaround
                free += self.ticks_of(pattern, own)
                items = tuple(item for kind, pieces in pattern for item in stocks[kind].draw(pieces))
                weight = sum((self._products[kind][0].weight * pieces for kind, pieces in pattern), Decimal())
                loads.append(Load(self.hours(start), self.hours(free), items, weight=weight))
        return plan

    def layout(self, loads_by_furnace: Iterable[Sequence[Load]]) -> Layout:
        kind_of = {product.id: kind for kind, products in enumerate(self._products) for product in products}

        def pattern(load: Load) -> Pattern:
            pieces: dict[int, int] = defaultdict(int)
            for item in load.items:
                pieces[kind_of[item.product]] += item.quantity
            return tuple(sorted(pieces.items()))

        return [[pattern(load) for load in loads] for loads in loads_by_furnace]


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


def millionths(number: Decimal) -> int:
    return int(number.scaleb(PLACES, EXACT))
