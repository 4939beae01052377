"""Finds the products of which not even one piece could be treated, were it the only one.

Whatever could not be read is taken at its most generous, and so are changeovers: a refusal must be certain.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate

from heatplan.errors import Fault
from heatplan.formats.fixed_loads import Span
from heatplan.formats.rows import Row, rows_of
from heatplan.numbers import ZERO, plain

_UNLIMITED = Decimal("Infinity")


def misfits(request: Row, left: Sequence[int], fixed: Mapping[str, Sequence[Span]]) -> Iterator[Fault]:
    """`left` has each product's pieces that are in no fixed load. Only those need fit."""
    furnaces = [_Furnace(row, request, fixed.get(row.get("id", ""), ())) for row in rows_of(request, "furnaces")]
    shop = _Shop(furnaces or [_Furnace({}, request, ())], request.get("horizon"))
    for index, (product, pieces) in enumerate(zip(rows_of(request, "products"), left, strict=True)):
        if pieces or product.get("quantity", 1) is None:
            for field, detail in shop.objections(product):
                yield Fault(f"/products/{index}{field}", detail)


class _Furnace:
    def __init__(self, row: Row, request: Row, fixed: Sequence[Span]) -> None:
        self.id: str | None = row.get("id")
        self.capacity: Decimal = row.get("capacity") or _UNLIMITED
        self.area: Decimal = row.get("area") or _UNLIMITED
        self._turnaround: Decimal = row.get("turnaround") or ZERO
        windows = [] if request.get("horizon") is None else list(self._windows(row, request, fixed))
        self._ends = [end for _, end in windows]
        lengths = (end - start - self._turnaround for start, end in reversed(windows))
        self._longest_from = [*reversed(list(accumulate(lengths, max))), ZERO]

    def longest_load(self, not_ending_before: Decimal) -> Decimal:
        """The most hours that a load can have before the horizon, in a window that is open that late."""
        return max(ZERO, self._longest_from[bisect_left(self._ends, not_ending_before)])

    def _windows(self, row: Row, request: Row, fixed: Sequence[Span]) -> Iterator[tuple[Decimal, Decimal]]:
        horizon = request["horizon"]
        stops = [(stop.get("start"), stop.get("end")) for stop in rows_of(row, "downtime")]
        taken = [(start, end) for start, end in stops if start is not None and end is not None and start <= end]
        taken += [(span.start - self._turnaround, span.end) for span in fixed]
        clock = max(ZERO, request.get("now") or ZERO, row.get("available_from") or ZERO)
        for start, end in sorted([*taken, (horizon, horizon)]):
            if clock < start <= horizon:
                yield clock, start
            clock = max(clock, end)


class _Shop:
    def __init__(self, furnaces: Sequence[_Furnace], horizon: Decimal | None) -> None:
        self._furnaces = sorted(furnaces, key=lambda each: (each.capacity, each.area), reverse=True)
        self._by_id = {furnace.id: furnace for furnace in furnaces}
        self._widest = max(furnace.area for furnace in furnaces)
        self._horizon = horizon

    def objections(self, product: Row) -> list[tuple[str, str]]:
        """Each is the field at fault, as a pointer, and the reason."""
        weight, area = product.get("weight") or ZERO, product.get("area") or ZERO
        duration, tolerated = product.get("duration") or ZERO, product.get("max_duration")
        found = []
        if weight > (largest := self._furnaces[0].capacity):
            detail = f"a piece of {plain(weight)} is too heavy for every furnace; the largest holds {plain(largest)}"
            found.append(("/weight", detail))
        if area > self._widest:
            detail = f"a piece of area {plain(area)} is too large for every furnace; the most is {plain(self._widest)}"
            found.append(("/area", detail))
        if not found and (objection := self._lack_of_a_furnace(product, weight, area, duration)):
            found.append(objection)
        if tolerated and tolerated < duration:
            detail = f"a piece tolerates {plain(tolerated)} h, which is less than its duration of {plain(duration)} h"
            found.append(("/max_duration", detail))
        return found

    def _lack_of_a_furnace(
        self, product: Row, weight: Decimal, area: Decimal, duration: Decimal
    ) -> tuple[str, str] | None:
        allowed, ids = self._furnaces, product.get("furnaces")
        if ids is not None and None not in self._by_id and all(id_ in self._by_id for id_ in ids):
            allowed = [self._by_id[id_] for id_ in ids]
        release = product.get("release") or ZERO
        fitting = []
        for furnace in allowed:
            if weight <= furnace.capacity and area <= furnace.area:
                if self._horizon is None or furnace.longest_load(release + duration) >= duration:
                    return None
                fitting.append(furnace)

        if fitting and self._horizon is not None:
            return _lack_of_a_window(product, release, duration, fitting, self._horizon)
        size = f"weight {plain(weight)}" + (f" and area {plain(area)}" if area else "")
        if allowed is self._furnaces:
            return "/area", f"no one furnace takes a piece of {size}"
        if not allowed:
            return "/furnaces", "names no furnace, so nothing may treat the product; leave it out to allow all"
        return "/furnaces", f"none of the furnaces that may treat the product takes a piece of {size}"


def _lack_of_a_window(
    product: Row, release: Decimal, duration: Decimal, furnaces: Sequence[_Furnace], horizon: Decimal
) -> tuple[str, str]:
    subject = f"product {product['id']!r}" if product.get("id") else "the product"
    needs = f"{subject} needs {plain(duration)} h"
    if release > 0:
        needs += f" from its release at {plain(release)}"
    if release + duration > horizon:
        return "/release" if release > 0 else "/duration", f"{needs}, but the horizon is at {plain(horizon)}"
    longest = max(furnace.longest_load(release + duration) for furnace in furnaces)
    return "", (
        f"{needs}, but no furnace that takes it has such a window before the horizon of {plain(horizon)}; "
        f"between `now`, availability, downtime, fixed loads and turnaround, the longest is {plain(longest)} h"
    )
