"""From a table's cells to the values of a request."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Decimal
from functools import cached_property
from typing import Any

from heatplan.formats.faults import describe
from heatplan.formats.tables import dates
from heatplan.formats.tables.faults import CellError, ColumnError, listed
from heatplan.formats.tables.headings import date_order_in, unit_in
from heatplan.formats.tables.numbers import marks_shown_by, read_number, split_amount
from heatplan.formats.tables.reading import Reading
from heatplan.formats.tables.sheets import Broken, Cell, Formatted, shown
from heatplan.formats.tables.table import Table
from heatplan.formats.tables.units import HOUR, UNITS, Unit, symbols, unit_named
from heatplan.formats.tables.vocabulary import ANY, NOTHING, UNKNOWN, Kind
from heatplan.numbers import EXACT, exact

_WHOLE = ("count", "pieces")
_NUMERIC = ("number", "weight", "area", "hours", "time", *_WHOLE)
_CLOCK_FACE = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?: ?h)?", re.ASCII)
_SPAN_PART = re.compile(r"(\d{1,9}) ?([^\W\d]{1,9})[ ,]*")
_MANGLED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!|#{2,})")
_SERIAL_EPOCH = datetime(1899, 12, 30)
_SERIAL_DAYS = (40_000, 60_000)  # 2009 to 2064. As hours, these would be five years away.


@dataclass(frozen=True)
class Unread:
    """Stands for a faulty cell, so that the rest of the request can still be judged."""

    reason: str | None  # None where an earlier cell has told it


class Column:
    """Reads the cells of one column. What one cell leaves open, the rest of the column or the table may settle."""

    def __init__(self, table: Table, field: str, reading: Reading, clock: dates.Clock) -> None:
        self.table, self.field, self._reading, self._clock = table, field, reading, clock
        self.kind = table.role.fields[field].kind
        self._index = table.columns[field]
        self.heading = table.heading(self._index)
        self._heading_unit = unit_in(self.heading, self.kind)
        self.target: Unit | None = None  # what weights or areas are converted to
        self.known_ids: Collection[str] = ()  # what a list may name

    @cached_property
    def units(self) -> list[Unit]:
        """The heading's unit, or else those that the cells have."""
        if self._heading_unit:
            return [self._heading_unit]
        words = {}
        for cell in dict.fromkeys(row.at(self._index) for row in self.table.rows):
            if isinstance(cell, Formatted):
                words[cell.unit] = True
            elif isinstance(cell, str) and not cell.isdigit() and (amount := split_amount(cell)):
                words[amount[1]] = True
        return list(dict.fromkeys(unit for word in words if (unit := unit_named(word, self.kind))))

    def values(self) -> list[Any]:
        """One for each row: None for an empty cell, and an Unread for a faulty one."""
        known: dict[Cell, Any] = {}  # order lists repeat themselves
        told: set[str] = set()
        values = []
        value: Any
        for row in self.table.rows:
            cell = row.at(self._index)
            if self._index in row.merged and self.field == "quantity":
                value = Unread("the cell is merged with the one above, so it could be each row's or their sum")
            elif (value := known.get(cell)) is None:
                try:
                    value = known[cell] = self.read(cell, self.kind)
                except ColumnError as error:
                    value = Unread(None if str(error) in told else str(error))
                    told.add(str(error))
                except CellError as error:
                    value = Unread(str(error))
            values.append(value)
        return values

    def read(self, cell: Cell, kind: Kind) -> Any:
        if isinstance(cell, Broken):
            raise CellError(cell.reason)
        if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
            raise CellError(f"is the spreadsheet's error {cell}")
        if cell == "" or cell in NOTHING or (cell in UNKNOWN and kind != "pieces"):
            if kind == "pieces" and cell == "":
                raise CellError("the cell is empty; write the number of pieces, or 0 or - for none")
            if self.table.role.fields[self.field].required:
                raise CellError(f"the {self.field} is missing")
            return 0 if kind == "pieces" else None
        readers: dict[Kind, Callable[[Cell], Any]] = {"text": shown, "id": self._id, "ids": self._ids}
        if kind in readers:
            return readers[kind](cell)
        if kind in ("time", "hours"):
            return self._time(cell) if kind == "time" else self._hours(cell, "hours")
        number, unit = self._amount(cell, kind, "a number")
        if self.target and (unit := unit or self._usual_unit()) and unit != self.target:
            return EXACT.divide(EXACT.multiply(number, unit.size), self.target.size)
        return number

    def date(self, cell: Cell) -> datetime | None:
        if isinstance(cell, datetime):
            return cell
        text = shown(cell)
        if not dates.meanings(text, None):
            return None
        return dates.read_date(text, self._date_orders, self._clock.start)

    def _id(self, cell: Cell) -> str | None:
        text = shown(cell)
        if isinstance(cell, datetime | timedelta) or _MANGLED_ID.fullmatch(text):
            cure = "format the column as text and type it again"
            raise CellError(f"the spreadsheet seems to have turned this into {describe(text)}; {cure}")
        return None if self.field in ("from", "to") and text.lower() in ANY else text

    def _ids(self, cell: Cell) -> list[str] | None:
        if (text := shown(cell)) in self.known_ids:
            return [text]
        if text.lower() in ANY:
            return None
        for separators in (r"[;\n]", r"[,;|\n]", r"[,;|/\s]"):  # an id may itself hold the later ones
            ids = [each.strip() for each in re.split(separators, text) if each.strip()]
            if all(each in self.known_ids for each in ids):
                return ids
        return [each.strip() for each in re.split(r"[,;|\n]", text) if each.strip()]

    def _time(self, cell: Cell) -> datetime | Decimal:
        if moment := self.date(cell):
            placed = self._clock.place(moment)
            if moment.time() == time() and self.field in ("due", "end"):
                self.table.note(f"a date with no time under {self.heading!r} means 00:00, the start of that day")
            return placed
        is_time_of_day = isinstance(cell, timedelta) or _CLOCK_FACE.fullmatch(shown(cell))
        if is_time_of_day and self._clock.has_start and not self._heading_unit:
            raise CellError("is a time with no date; add the date, or write hours from the start as a number")
        hours = self._hours(cell, "time")
        if _SERIAL_DAYS[0] < hours < _SERIAL_DAYS[1] and not self.units:
            placed = self._clock.place(_SERIAL_EPOCH + timedelta(minutes=round(hours * 24 * 60)))
            self.table.note(f"numbers of five digits under {self.heading!r} were read as Excel's dates, not as hours")
            return placed
        return hours

    def _hours(self, cell: Cell, kind: Kind) -> Decimal:
        if isinstance(cell, timedelta):
            return _in_hours(Decimal(round(cell.total_seconds())), kind)
        if isinstance(cell, str) and (seconds := self._seconds(cell)) is not None:
            return _in_hours(seconds, kind)
        wanted = "a number of hours" if kind == "hours" else "a date with its year, or a number of hours"
        number, unit = self._amount(cell, kind, wanted)
        unit = unit or self._usual_unit() or HOUR
        return number if unit == HOUR else _in_hours(EXACT.multiply(number, unit.size), kind)

    def _seconds(self, text: str) -> Decimal | None:
        """Of a text such as "20:30" or "1 h 30 min"."""
        if face := _CLOCK_FACE.fullmatch(text):
            if face[4] is None and self._heading_unit not in (None, HOUR):
                raise CellError(f"{describe(text)} could be hours and minutes, or minutes and seconds; write a number")
            days, hours, minutes, seconds = (int(part or 0) for part in face.groups())
            return Decimal(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
        parts = _SPAN_PART.findall(text[:100])
        if len(parts) < 2 or _SPAN_PART.sub("", text):
            return None
        units = [unit_named("min" if word == "m" else word, "hours") for _, word in parts]
        sizes = [int(count) * unit.size for (count, _), unit in zip(parts, units, strict=True) if unit]
        return sum(sizes, Decimal(0)) if len(sizes) == len(parts) else None

    def _amount(self, cell: Cell, kind: Kind, wanted: str) -> tuple[Decimal, Unit | None]:
        number, word = None, ""
        if isinstance(cell, Decimal):
            number = cell
        elif isinstance(cell, Formatted):
            number, word = cell.number, cell.unit
        elif isinstance(cell, str) and (amount := split_amount(cell)):
            digits, word = amount
            number = read_number(digits, None if digits.isdigit() else self._decimal_mark, whole=kind in _WHOLE)
        if number is None:
            raise CellError(f"must be {wanted}, not {describe(shown(cell))}")
        if not word or (kind == "number" and self.field.endswith("cost") and _is_currency(word)):
            return number, None
        if (unit := unit_named(word, kind)) is None:
            units = f"; the known units are {listed(symbols(kind))}" if kind in UNITS else ""
            raise CellError(f"must be {wanted}, not {describe(shown(cell))}{units}")
        return number, unit

    def _usual_unit(self) -> Unit | None:
        """Of a cell that has none."""
        if self._heading_unit or not self.units:
            return self._heading_unit
        found = listed([unit.symbol for unit in self.units])
        if len(self.units) > 1 or (self.kind in ("hours", "time") and self.units != [HOUR]):
            raise CellError(f"has no unit, while others in the column are in {found}; add it here or to the heading")
        self.table.note(f"numbers with no unit under {self.heading!r} were taken to be in {found}, like the others")
        return self.units[0]

    @cached_property
    def _decimal_mark(self) -> str | None:
        if self._reading.decimal:
            return self._reading.decimal
        kinds = {field: self.table.role.fields[field].kind for field in self.table.columns}
        marks = marks_shown_by(self._texts(self.field), whole=self.kind in _WHOLE)
        for field in [field for field, kind in kinds.items() if kind in _NUMERIC] if not marks else ():
            marks |= marks_shown_by(self._texts(field), whole=kinds[field] in _WHOLE)
        if not marks and self.table.sheet.delimiter == ",":
            # Where commas part the cells, a point is a decimal point. A comma in quotes could still be either.
            return None if any("," in text for text in self._texts(self.field)) else "point"
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def _date_orders(self) -> set[str]:
        if order := date_order_in(self.heading) or self._reading.date_order:
            return {order}
        fields = [field for field in self.table.columns if self.table.role.fields[field].kind in ("time", self.kind)]
        return dates.orders_shown_by({text for field in fields for text in self._texts(field)}, self._clock.start)

    def _texts(self, field: str) -> set[str]:
        index = self.table.columns[field]
        return {cell for row in self.table.rows if isinstance(cell := row.at(index), str)}


def _is_currency(word: str) -> bool:
    return word.lower() in ("$", "€", "£", "₩", "원", "usd", "eur", "gbp", "krw", "won")


def _in_hours(seconds: Decimal, kind: Kind) -> Decimal:
    """Lengths are rounded down, so that three of 1:40 do not end a moment after the fifth hour."""
    return exact(EXACT.divide(seconds, HOUR.size), ROUND_DOWN if kind == "hours" else ROUND_HALF_EVEN)
