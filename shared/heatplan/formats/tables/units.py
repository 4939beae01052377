"""Units, as they are written in headings and cells."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from heatplan.formats.tables.vocabulary import Kind, key


class Unit(NamedTuple):
    symbol: str
    size: Decimal  # in the smallest measure of its kind, so that each is exact


def _units(*units: tuple[str, str]) -> dict[str, Unit]:
    return {word: Unit(words.split()[0], Decimal(size)) for size, words in units for word in words.split()}


_TIME = _units(
    ("3600", "h hr hrs hour hours std 시간"),
    ("60", "min mins minute minutes 분"),
    ("1", "s sec secs second seconds 초"),
    ("86400", "d day days 일"),
)
_PIECES = _units(("1", "pcs pc piece pieces ea each units unit stk 개 본 매"))

HOUR = _TIME["h"]
UNITS: Mapping[Kind, Mapping[str, Unit]] = {
    "weight": _units(
        ("1000000", "t ton tons tonne tonnes mt 톤"),
        ("1000", "kg kgs kilo kilos kilogram kilograms 킬로그램 킬로"),
        ("1", "g gram grams 그램"),
        ("453.59237", "lb lbs pound pounds"),
    ),
    "area": _units(("1000000", "m2 sqm 제곱미터"), ("100", "cm2"), ("1", "mm2"), ("92903.04", "ft2 sqft")),
    "hours": _TIME,
    "time": _TIME,
    "count": _PIECES,
    "pieces": _PIECES,
}


def unit_named(word: str, kind: Kind) -> Unit | None:
    return UNITS.get(kind, {}).get(key(word))


def symbols(kind: Kind) -> list[str]:
    return list(dict.fromkeys(unit.symbol for unit in UNITS[kind].values()))
