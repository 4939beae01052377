"""A grid of cells, whichever kind of file it came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from heatplan.numbers import exact, plain

MAX_COLUMNS = 256
TOP_ROWS = 50  # that are not empty; the headings must be among them

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff")) | dict.fromkeys(map(ord, "\xa0\u202f"), " ")


@dataclass(frozen=True)
class Formatted:
    """A number whose format adds to its meaning: leading zeros, or a unit."""

    number: Decimal
    digits: int = 0
    unit: str = ""


@dataclass(frozen=True)
class Broken:
    """A cell that holds no value, such as #REF!."""

    shown: str
    reason: str


Cell = str | Decimal | Formatted | datetime | timedelta | Broken  # an empty one is ""


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: list[Cell]
    hidden: bool = False
    merged: tuple[int, ...] = ()  # the columns whose cell is shared with the row above

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    name: str | None  # None for a text file
    rows: Callable[[], Iterator[Row]]  # those that are not empty, read on demand
    delimiter: str | None = None
    hidden: bool = False

    @cached_property
    def top(self) -> list[Row]:
        return list(islice(self.rows(), TOP_ROWS))

    def __str__(self) -> str:
        return self.file if self.name is None else f"{self.file}, sheet {self.name!r}"


def tidy(text: str) -> str:
    """Text that looks the same should be the same: a Mac, for one, may save Hangul letter by letter."""
    if not text.isascii():
        text = normalize("NFC", text).translate(_INVISIBLE)
    return text.strip()


def shown(cell: Cell) -> str:
    """A cell as text, much as a spreadsheet shows it."""
    match cell:
        case str():
            return cell
        case Decimal():
            return plain(cell)
        case Formatted():
            return f"{plain(cell.number).zfill(cell.digits)} {cell.unit}".rstrip()
        case datetime():
            return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
        case timedelta():
            return f"{plain(exact(cell / timedelta(hours=1)))} h"
    return cell.shown


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
