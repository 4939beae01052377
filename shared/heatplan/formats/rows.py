"""The lists of a request as far as the schema could read them: a faulty value is None."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

Row = Mapping[str, Any]
Rows = Sequence[Row]

UNREAD: Row = MappingProxyType({})  # stands for an entry that is not an object


def rows_of(owner: Row, key: str) -> Rows:
    return [UNREAD if row is None else row for row in owner.get(key) or ()]


def pieces_of(product: Row) -> int:
    return (product.get("quantity", 1) or 0) if product else 0
