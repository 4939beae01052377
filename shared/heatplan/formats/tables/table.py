"""A table: the rows of a sheet that hold entries, and the column of each field."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any

from heatplan.formats.faults import describe
from heatplan.formats.tables.faults import LONGEST_SHOWN, TableError, TableFault, fault_in, listed
from heatplan.formats.tables.headings import Columns, match
from heatplan.formats.tables.reading import Reading
from heatplan.formats.tables.roles import Find
from heatplan.formats.tables.sheets import Row, column_letter, shown
from heatplan.formats.tables.units import unit_named
from heatplan.formats.tables.vocabulary import PRODUCTS, SETTINGS, TOTALS, key
from heatplan.limits import MAX_FAULTS, Limits

_PREVIEW_ROWS = 10
_PREVIEW_COLUMNS = 40
_SPARE_ROWS = 1_000  # beyond the limit, for totals and remarks
_RULING = "-–—=_`"
_REMARK = re.compile(r"[*#※]|.*(\S\s+\S|:)", re.DOTALL)  # as opposed to an id whose other cells were forgotten
_TOTAL_OF = re.compile(r"((sub|grand )?total|합계|소계|총계)\b.*|.*\b(total|합계|소계|요약)", re.IGNORECASE)


class Table:
    def __init__(self, find: Find, reading: Reading, limits: Limits) -> None:
        self.sheet, self.role, self._header = find.sheet, find.role, find.header
        self.notes: list[str] = []
        self._below = self._read_rows(limits)
        width = max(len(row.cells) for row in (self._header, *self._below))
        self.headings = [" ".join(shown(self._header.at(index)).split()) for index in range(width)]
        if self._below and self._holds_units(self._below[0]):
            self._add_units(self._below.pop(0))

        columns = Columns(self.headings, self._below, self.role, reading.columns.get(self.role.name, {}))
        self.columns = columns.indexes
        self.faults = [
            fault_in(
                self.sheet,
                reason,
                pointer=self.pointer,
                row=self._header.number,
                column=None if index is None else self.heading(index),
            )
            for reason, index in columns.objections
        ]
        self.rows: list[Row] = []
        if not self.faults:
            self._note_surroundings()
            self.rows = self._entries()
            self.faults += self._overlong_rows()

    @property
    def pointer(self) -> str:
        return {"settings": "", "downtime": "/furnaces"}.get(self.role.name, f"/{self.role.name}")

    def heading(self, index: int) -> str:
        return self.headings[index] or column_letter(index)

    def note(self, remark: str) -> None:
        if (sentence := f"In {self.sheet}, {remark}.") not in self.notes:
            self.notes.append(sentence)

    def fault(self, reason: str, pointer: str, row: Row | None = None, field: str | None = None) -> TableFault:
        if row is None or field not in self.columns:
            return fault_in(self.sheet, reason, pointer=pointer, row=row.number if row else None)
        index = self.columns[field]
        column, value = self.heading(index), shown(row.at(index))
        return fault_in(self.sheet, reason, pointer=pointer, row=row.number, column=column, value=value)

    def preview(self, faulty: Collection[int | None]) -> dict[str, Any]:
        """The first rows and the faulty ones, as text."""
        indexes = range(min(len(self.headings), max([_PREVIEW_COLUMNS - 1, *self.columns.values()]) + 1))
        rows = [row for place, row in enumerate(self._below) if place < _PREVIEW_ROWS or row.number in faulty]
        return {
            "role": self.role.name,
            "file": self.sheet.file,
            "sheet": self.sheet.name,
            "headings": [self.heading(index)[:LONGEST_SHOWN] for index in indexes],
            "rows": [
                {"row": row.number, "cells": [shown(row.at(index))[:LONGEST_SHOWN] for index in indexes]}
                for row in rows
            ],
        }

    def _read_rows(self, limits: Limits) -> list[Row]:
        rows: list[Row] = []
        most = getattr(limits, self.role.limit) + _SPARE_ROWS
        for row in self.sheet.rows():
            if row.number > self._header.number:
                rows.append(row)
            if len(rows) > most:
                reason = f"there are more rows than {limits.describe(self.role.limit)}"
                raise TableError([fault_in(self.sheet, reason, pointer=self.pointer)])
        return rows

    def _holds_units(self, row: Row) -> bool:
        """Whether this is a second row of headings, with the units."""
        verdicts = []
        for heading, cell in zip(self.headings, row.cells, strict=False):
            if cell not in ("", "-", heading) and (found := match(heading, self.role)):
                text = shown(cell)
                verdicts.append(not text[0].isdigit() and unit_named(text, self.role.fields[found.field].kind))
        return bool(verdicts) and all(verdicts)

    def _add_units(self, row: Row) -> None:
        for index, cell in enumerate(row.cells):
            if cell not in ("", "-", self.headings[index]):
                self.headings[index] += f" ({shown(cell).strip('()[]')})"

    def _note_surroundings(self) -> None:
        self._note_rows([row for row in self.sheet.top if row.number < self._header.number], "above the headings")
        unused = [index for index in range(len(self.headings)) if index not in self.columns.values()]
        names = [
            describe(self.headings[index]) if self.headings[index] else f"{column_letter(index)} (no heading)"
            for index in unused
            if self.headings[index] or any(row.at(index) != "" for row in self._below)
        ]
        if names and self.role is not SETTINGS:
            self.note(
                f"the columns {listed(names)} were ignored" if names[1:] else f"the column {names[0]} was ignored"
            )
        if "name" in self.columns and self.columns["name"] == self.columns["id"]:
            self.note("there is no column of ids, so the names serve as ids")
        if self.role is PRODUCTS and "quantity" not in self.columns:
            self.note("there is no column of quantities, so each row is one piece")

    def _entries(self) -> list[Row]:
        entries: list[Row] = []
        ignored: dict[str, list[Row]] = {}
        required = [self.columns[name] for name, field in self.role.fields.items() if field.required]
        label = min(self.columns.get("id", required[0] if required else 0), len(self.headings) - 1)
        for row in self._below:
            if why := self._why_no_entry(row, label, required, entries):
                ignored.setdefault(why, []).append(row)
            else:
                entries.append(row)
        for why, rows in ignored.items():
            self._note_rows(rows, why)
        if hidden := [row.number for row in entries if row.hidden]:
            self.note(f"hidden or filtered rows were read like the others: {listed(hidden)}")
        return entries

    def _why_no_entry(self, row: Row, label: int, required: list[int], above: list[Row]) -> str | None:
        if self.role is SETTINGS:
            return None
        if all(isinstance(cell, str) and not cell.strip(_RULING) for cell in row.cells):
            return "as a dividing line"
        title = shown(row.at(label))
        is_complete = all(row.at(index) != "" for index in required)
        if title and title == shown(self._header.at(label)) and row.cells == self._header.cells:
            return "as repeated headings"
        if required and is_complete:
            has_name = self.columns.get("name", label) != label and row.at(self.columns["name"]) != ""
            is_total = key(title) in TOTALS or (" " in title and _TOTAL_OF.fullmatch(title[:LONGEST_SHOWN]))
            return "as a total" if is_total and not has_name else None
        texts = [shown(cell) for index, cell in enumerate(row.cells) if cell != "" and index not in row.merged]
        labels = [title] if title else texts
        if any(key(text) in TOTALS for text in texts) or any(
            _TOTAL_OF.fullmatch(each[:LONGEST_SHOWN]) for each in labels
        ):
            return "as a total"
        if not title and row is self._below[-1] and self._adds_up(row, above):
            return "as a total"
        is_remark = len(texts) == 1 and not texts[0][0].isdigit() and _REMARK.match(texts[0][:LONGEST_SHOWN])
        if (is_remark and required) or all(row.at(index) == "" for index in self.columns.values()):
            return "as a remark"
        return None

    def _adds_up(self, row: Row, above: list[Row]) -> bool:
        """Whether a last row with no id and no name holds the sum of the quantities or capacities."""
        index = self.columns.get("quantity", self.columns.get("capacity"))
        if index is None or len(above) < 2 or ("name" in self.columns and row.at(self.columns["name"]) != ""):
            return False
        texts = [shown(each.at(index)) for each in (row, *above)]
        total, *parts = [Decimal(text if re.fullmatch(r"\d{1,15}(\.\d{1,9})?", text) else 0) for text in texts]
        return bool(total) and total == sum(parts)

    def _note_rows(self, rows: list[Row], why: str) -> None:
        names = [f"{row.number} ({describe(shown(next(cell for cell in row.cells if cell != '')))})" for row in rows]
        if names:
            self.note(f"rows {listed(names)} were ignored {why}" if names[1:] else f"row {names[0]} was ignored {why}")

    def _overlong_rows(self) -> Iterator[TableFault]:
        """In a text file, a delimiter within a cell shifts all that follows it into the wrong columns."""
        if not self.sheet.delimiter or not self._header.number:
            return
        width = len(self._header.cells)
        for row in [row for row in self.rows if any(row.cells[width:])][:MAX_FAULTS]:
            cure = f"put quotation marks around a cell that holds {self.sheet.delimiter!r}, or add the missing heading"
            yield self.fault(f"there are {len(row.cells)} cells under {width} headings; {cure}", self.pointer, row)
