"""What is to be scheduled. Times are hours from the plan's start; weights are in any one unit."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from datetime import datetime
from decimal import Decimal
from typing import Any

from heatplan.numbers import ONE, ZERO
from heatplan.schedule import Item


@dataclass(frozen=True)
class Downtime:
    start: Decimal
    end: Decimal


@dataclass(frozen=True)
class Furnace:
    id: str
    capacity: Decimal
    _: KW_ONLY
    name: str | None = None
    area: Decimal | None = None
    max_pieces: int | None = None
    available_from: Decimal = ZERO
    downtime: tuple[Downtime, ...] = ()
    recipe: str | None = None  # what it is set up for at the start
    turnaround: Decimal = ZERO
    hourly_cost: Decimal = ONE
    metadata: Mapping[str, Any] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Product:
    id: str
    weight: Decimal
    duration: Decimal
    quantity: int = 1
    _: KW_ONLY
    name: str | None = None
    recipe: str | None = None
    max_duration: Decimal | None = None
    furnaces: tuple[str, ...] | None = None  # None: any
    release: Decimal = ZERO
    due: Decimal | None = None
    priority: Decimal = ONE
    area: Decimal = ZERO
    metadata: Mapping[str, Any] | None = field(default=None, hash=False)


@dataclass(frozen=True, kw_only=True)
class Changeover:
    """A side that is None matches any recipe other than the one on the opposite side."""

    from_recipe: str | None = None
    to_recipe: str | None = None
    duration: Decimal = ZERO
    cost: Decimal = ZERO


@dataclass(frozen=True)
class FixedLoad:
    """A load that is done or promised."""

    furnace: str
    start: Decimal
    items: tuple[Item, ...]
    _: KW_ONLY
    end: Decimal | None = None  # None: after its longest piece


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The weight of each term."""

    makespan: Decimal = ZERO
    running_cost: Decimal = ZERO
    tardiness: Decimal = ZERO
    late_pieces: Decimal = ZERO
    changeover_cost: Decimal = ZERO


@dataclass(frozen=True)
class Problem:
    furnaces: tuple[Furnace, ...]
    products: tuple[Product, ...]
    _: KW_ONLY
    changeovers: tuple[Changeover, ...] = ()
    fixed_loads: tuple[FixedLoad, ...] = ()
    now: Decimal = ZERO
    horizon: Decimal | None = None
    start: datetime | None = None  # when hour 0 is, with its offset
    objective: Objective = Objective(makespan=ONE)

    @property
    def ordered_products(self) -> tuple[Product, ...]:
        """The products of which at least one piece is wanted."""
        return tuple(product for product in self.products if product.quantity)

    @property
    def is_plain(self) -> bool:
        """Whether this is the study's problem: weights, durations and the makespan, with no shop-floor rule."""
        return not (_uses_rules(self) or any(map(_uses_rules, self.furnaces)) or any(map(_uses_rules, self.products)))


def _uses_rules(subject: Problem | Furnace | Product) -> bool:
    return any(getattr(subject, name) != neutral for name, neutral in RULES[type(subject)].items())


# The fields that are shop-floor rules, each with the value at which it asks for nothing.
RULES: Mapping[type, Mapping[str, Any]] = {
    model: {
        each.name: each.default
        for each in fields(model)
        if each.kw_only and each.name not in ("name", "metadata", "start")
    }
    for model in (Problem, Furnace, Product)
}
