"""The faults of a request's fixed loads, and what they take of its pieces and its furnaces' time."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from heatplan.errors import Fault
from heatplan.formats.rows import Row, pieces_of, rows_of
from heatplan.numbers import plain


class Span(NamedTuple):
    start: Decimal
    end: Decimal
    place: int  # among the fixed loads


class FixedLoads:
    def __init__(self, request: Row) -> None:
        self.faults: list[Fault] = []
        self.spans: dict[str, list[Span]] = defaultdict(list)  # by furnace id
        self._pieces: Counter[str | None] = Counter()
        self._all_counted = request.get("fixed_loads", ()) is not None
        if not (loads := rows_of(request, "fixed_loads")):
            return
        self._horizon = request.get("horizon")
        self._furnaces = _by_id(request, "furnaces")
        self._products = _by_id(request, "products")
        for index, load in enumerate(loads):
            self._read(load, index)
        for furnace_id, spans in self.spans.items():
            self._check_clashes(furnace_id, spans)

    def pieces_left(self, product: Row) -> int:
        """How many pieces are certainly still to be scheduled."""
        return max(0, pieces_of(product) - self._pieces.get(product.get("id"), 0)) if self._all_counted else 0

    def _read(self, load: Row, index: int) -> None:
        pointer = f"/fixed_loads/{index}"
        furnace_id, start, items = load.get("furnace"), load.get("start"), rows_of(load, "items")
        if furnace_id and furnace_id not in self._furnaces and None not in self._furnaces:
            self.faults.append(Fault(f"{pointer}/furnace", f"there is no furnace {furnace_id!r}"))
        durations = [self._count(item, f"{pointer}/items/{place}") for place, item in enumerate(items)]
        end = load.get("end")
        if "end" not in load and start is not None and durations and all(durations):
            end = start + max(filter(None, durations))
        if start is None or end is None:
            return
        if end <= start:
            self.faults.append(Fault(f"{pointer}/end", f"must be after the start at {plain(start)}, not {plain(end)}"))
            return
        if self._horizon is not None and end > self._horizon:
            detail = f"the load ends at {plain(end)}, past the horizon of {plain(self._horizon)}"
            self.faults.append(Fault(pointer, detail))
        if furnace_id:
            self.spans[furnace_id].append(Span(start, end, index))

    def _count(self, item: Row, pointer: str) -> Decimal | None:
        """Count an item's pieces, and return their duration."""
        product_id, quantity = item.get("product"), item.get("quantity")
        if not product_id or not quantity:
            return None
        if product_id not in self._products:
            if None not in self._products:
                self.faults.append(Fault(f"{pointer}/product", f"there is no product {product_id!r}"))
            return None
        product = self._products[product_id]
        ordered, before = product.get("quantity", 1), self._pieces[product_id]
        self._pieces[product_id] += quantity
        if ordered is not None and before <= ordered < before + quantity:
            detail = (
                f"this brings the fixed pieces of product {product_id!r} to {before + quantity:,}, "
                f"but its quantity is {ordered:,}"
            )
            self.faults.append(Fault(f"{pointer}/quantity", detail))
        return product.get("duration")

    def _check_clashes(self, furnace_id: str, spans: list[Span]) -> None:
        last, *others = sorted(spans)
        for span in others:
            if span.start < last.end:
                detail = (
                    f"the load starts at {plain(span.start)}, but furnace {furnace_id!r} holds the fixed load at "
                    f"/fixed_loads/{last.place} from {plain(last.start)} to {plain(last.end)}"
                )
                self.faults.append(Fault(f"/fixed_loads/{span.place}/start", detail))
            if span.end > last.end:
                last = span


def _by_id(request: Row, key: str) -> dict[str | None, Row]:
    """None is among the ids if any could not be read."""
    return {None: {}} if request.get(key) is None else {row.get("id"): row for row in rows_of(request, key)}
