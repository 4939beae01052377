"""Where each part of a request came from, so that its faults can be told by file, row and column."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from heatplan.errors import Fault
from heatplan.formats.tables.sheets import Row
from heatplan.formats.tables.table import Table
from heatplan.formats.tables.values import Unread
from heatplan.limits import MAX_FAULTS

_MENTION = re.compile(r"\bat (/(?:products|furnaces|changeovers|fixed_loads)/\d+)\b")


class _Origin(NamedTuple):
    table: Table
    row: Row | None = None
    field: str | None = None


class Origins:
    def __init__(self) -> None:
        self._origins: dict[str, _Origin] = {}
        self._told: set[str] = set()  # the pointers of cells that could not be read
        self.faults: list[Fault] = []

    def add(self, pointer: str, table: Table, row: Row | None = None, field: str | None = None) -> None:
        self._origins[pointer] = _Origin(table, row, field)

    def add_entry(self, pointer: str, table: Table, row: Row, entry: Mapping[str, Any]) -> None:
        self.add(pointer, table, row)
        for field, value in entry.items():
            if isinstance(value, Unread):
                self.refuse(value.reason, f"{pointer}/{field}", table, row, field)

    def refuse(self, reason: str | None, pointer: str, table: Table, row: Row, field: str) -> None:
        self._told.add(pointer)
        if reason and len(self.faults) <= MAX_FAULTS:
            self.faults.append(table.fault(reason, pointer, row, field))

    def trace(self, faults: Iterable[Fault]) -> None:
        """Take in the faults of the request as a document."""
        self.faults += [self._located(fault) for fault in faults if fault.pointer not in self._told]

    def _located(self, fault: Fault) -> Fault:
        pointer, field = fault.pointer, None
        while pointer and pointer not in self._origins:
            pointer, _, field = pointer.rpartition("/")
        if not pointer:
            return fault
        origin = self._origins[pointer]
        reason = _MENTION.sub(self._row_mentioned, fault.detail)
        return origin.table.fault(reason, fault.pointer, origin.row, origin.field or field)

    def _row_mentioned(self, mention: re.Match[str]) -> str:
        origin = self._origins.get(mention[1])
        return f"in row {origin.row.number}" if origin and origin.row else mention[0]
