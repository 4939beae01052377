"""The faults of a request that lie between its fields.

These checks run on whatever the schema could read, so that all faults are told at once. A faulty value is None here,
and a check that depends on one stays silent.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, localcontext
from math import ceil
from typing import Any

from heatplan.errors import Fault
from heatplan.limits import Limits
from heatplan.numbers import EXACT, ZERO, plain

_Rows = Sequence[Mapping[str, Any]]
_MOST_NAMED = 20


def inconsistencies(request: Mapping[str, Any], limits: Limits) -> Iterator[Fault]:
    furnaces = [row or {} for row in request.get("furnaces") or ()]
    products = [row or {} for row in request.get("products") or ()]
    yield from _repeated_ids(furnaces, "/furnaces")
    yield from _repeated_ids(products, "/products")

    capacities = [furnace["capacity"] for furnace in furnaces if furnace.get("capacity")]
    largest = max(capacities) if capacities and len(capacities) == len(furnaces) else None
    if largest:
        yield from _too_heavy(products, largest)
    yield from _too_large(products, largest, limits)

    groups = (request.get("options") or {}).get("groups")
    if groups is not None and request.get("products") is not None:
        yield from _group_faults(groups, products)


def _pieces(product: Mapping[str, Any]) -> int:
    return (product.get("quantity", 1) or 0) if product else 0


def _repeated_ids(rows: _Rows, pointer: str) -> Iterator[Fault]:
    first: dict[str, int] = {}
    for index, row in enumerate(rows):
        if (row_id := row.get("id")) and first.setdefault(row_id, index) != index:
            yield Fault(f"{pointer}/{index}/id", f"duplicate id: {row_id!r} is also at {pointer}/{first[row_id]}")


def _too_heavy(products: _Rows, largest: Decimal) -> Iterator[Fault]:
    for index, product in enumerate(products):
        if (weight := product.get("weight")) and weight > largest and product.get("quantity") != 0:
            detail = f"a piece of {plain(weight)} is too heavy for every furnace; the largest holds {plain(largest)}"
            yield Fault(f"/products/{index}/weight", detail)


def _too_large(products: _Rows, largest: Decimal | None, limits: Limits) -> Iterator[Fault]:
    if (pieces := sum(map(_pieces, products))) > limits.pieces:
        yield Fault("/products", f"{pieces:,} pieces are ordered, which is past {limits.describe('pieces')}")
    if largest and pieces > limits.loads and (loads := _fewest_loads(products, largest)) > limits.loads:
        yield Fault("/products", f"the pieces need at least {loads:,} loads, which is past {limits.describe('loads')}")


def _fewest_loads(products: _Rows, capacity: Decimal) -> int:
    """A lower bound: by total weight, and because no load holds more than k of the pieces that fit k at most."""
    with localcontext(EXACT):
        total_weight = ZERO
        pieces_by_fit: Counter[int] = Counter()
        for product in products:
            if (weight := product.get("weight")) and weight <= capacity:
                total_weight += weight * _pieces(product)
                pieces_by_fit[int(capacity // weight)] += _pieces(product)
        fewest, pieces = ceil(total_weight / capacity), 0
    for fit in sorted(pieces_by_fit):
        pieces += pieces_by_fit[fit]
        fewest = max(fewest, -(-pieces // fit))
    return fewest


def _group_faults(groups: Sequence[Sequence[str | None] | None], products: _Rows) -> Iterator[Fault]:
    known = {product.get("id") for product in products}
    placed: dict[str, str] = {}
    for group_index, group in enumerate(groups):
        for index, product_id in enumerate(group or ()):
            pointer = f"/options/groups/{group_index}/{index}"
            if product_id is None:
                continue
            if product_id not in known and None not in known:
                yield Fault(pointer, f"there is no product {product_id!r}")
            elif placed.setdefault(product_id, pointer) != pointer:
                yield Fault(pointer, f"product {product_id!r} is already at {placed[product_id]}")
    missing = [repr(each["id"]) for each in products if _pieces(each) and each["id"] and each["id"] not in placed]
    if missing:
        more = f" and {len(missing) - _MOST_NAMED:,} more" if len(missing) > _MOST_NAMED else ""
        yield Fault("/options/groups", f"ordered products are in no group: {', '.join(missing[:_MOST_NAMED])}{more}")
