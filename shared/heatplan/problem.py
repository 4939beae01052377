"""What is to be scheduled. Times are hours from the plan's start; weights are in any one unit."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from typing import Any


@dataclass(frozen=True)
class Furnace:
    id: str
    capacity: Decimal
    _: KW_ONLY
    name: str | None = None
    metadata: Mapping[str, Any] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Product:
    id: str
    weight: Decimal
    duration: Decimal
    quantity: int = 1
    _: KW_ONLY
    name: str | None = None
    metadata: Mapping[str, Any] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Problem:
    furnaces: tuple[Furnace, ...]
    products: tuple[Product, ...]

    @property
    def ordered_products(self) -> tuple[Product, ...]:
        """The products of which at least one piece is wanted."""
        return tuple(product for product in self.products if product.quantity)
