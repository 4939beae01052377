"""Faults that know their file, row and column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from heatplan.errors import Fault, InvalidInputError
from heatplan.formats.tables.sheets import Sheet

LONGEST_SHOWN = 200  # characters of a cell

_MOST_LISTED = 8
_PREDICATES = ("must ", "is ", "has ", "lies ", "names ")  # how a reason with no subject begins


@dataclass(frozen=True, kw_only=True)
class TableFault(Fault):
    """Its `detail` is a whole sentence that names the place."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None  # its heading
    value: str | None = None

    def __str__(self) -> str:
        return self.detail


class TableError(InvalidInputError):
    """Carries enough of the tables to show the faults in place, and the notes that were made on the way."""

    def __init__(self, faults: Iterable[Fault], tables: Sequence[Any] = (), notes: Sequence[str] = ()) -> None:
        super().__init__(faults)
        self.tables, self.notes = tables, notes


class CellError(ValueError):
    """Why a cell cannot be read. Whoever catches it knows the place."""


class ColumnError(CellError):
    """It has one cure for the whole column, so it is told only at the first cell."""


def fault_in(
    sheet: Sheet,
    reason: str,
    *,
    pointer: str = "",
    row: int | None = None,
    column: str | None = None,
    value: str | None = None,
) -> TableFault:
    place = str(sheet)
    if row is not None:
        place += f", row {row}"
    if column is not None:
        column = column[:LONGEST_SHOWN]
        place += f", column {column!r}"
    if reason.startswith(_PREDICATES):
        reason = f"{'the value' if column else 'it'} {reason}"
    detail = f"In {place}: {reason}{'' if reason.endswith('?') else '.'}"
    value = value and value[:LONGEST_SHOWN]
    return TableFault(pointer, detail, file=sheet.file, sheet=sheet.name, row=row, column=column, value=value)


def unreadable(file: str, predicate: str) -> TableError:
    return TableError([TableFault("", f"{file} {predicate}.", file=file)])


def listed(words: Sequence[object], conjunction: str = "and") -> str:
    """As in "a, b and c". A long list is cut short."""
    texts = [str(word) for word in words[:_MOST_LISTED]]
    if len(words) > _MOST_LISTED:
        texts.append(f"{len(words) - _MOST_LISTED:,} more")
    return f"{', '.join(texts[:-1])} {conjunction} {texts[-1]}" if len(texts) > 1 else "".join(texts)
