"""The Settings sheet: a request's other fields, one to a row."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from heatplan.formats.faults import describe, nearest
from heatplan.formats.request import ObjectiveSchema, OptionsSchema, objective_from_text
from heatplan.formats.tables.faults import CellError
from heatplan.formats.tables.sheets import Cell, Row, shown
from heatplan.formats.tables.table import Table
from heatplan.formats.tables.values import Column
from heatplan.formats.tables.vocabulary import key

_TERMS = tuple(ObjectiveSchema().fields)
_CHOICES = ("solver", "formulation", "strategy", "decimal", "date_order")

# Where in a request each setting goes.
PATHS: dict[str, tuple[str, ...]] = {
    **{name: (name,) for name in ("name", "start", "now", "horizon", "objective")},
    **{name: ("objective", name) for name in _TERMS},
    **{name: ("options", name) for name in OptionsSchema().fields if name != "groups"},
    **{name: ("reading", name) for name in ("time_zone", "decimal", "date_order")},
}
_NAMES = {key(name): name for name in PATHS} | {
    "이름": "name",
    "planstart": "start",
    "startdate": "start",
    "시작": "start",
    "시작일시": "start",
    "현재": "now",
    "목표": "objective",
    "시간대": "time_zone",
    "제한시간": "time_limit",
}


def settings_in(table: Table) -> Iterator[tuple[Row, str | CellError]]:
    """Each row that has a value, with the name of its setting or with what is wrong with that name."""
    seen: dict[str, int] = {}
    for row in table.rows:
        if row.at(table.columns["value"]) == "":
            continue
        text = shown(row.at(table.columns["setting"]))
        if (name := _NAMES.get(key(text))) is None:
            meant = nearest(text, PATHS)
            hint = f"did you mean {meant!r}?" if meant else f"the known ones are {', '.join(PATHS)}"
            yield row, CellError(f"there is no setting {describe(text)}; {hint}")
        elif seen.setdefault(name, row.number) != row.number:
            yield row, CellError(f"{name!r} is also set in row {seen[name]}")
        else:
            yield row, name


def read_setting(name: str, cell: Cell, column: Column) -> Any:
    if name == "start":
        if (moment := column.date(cell)) is None:
            raise CellError(f"must be a date and time such as 2027-03-01 06:00, not {describe(shown(cell))}")
        return moment
    if name in ("now", "horizon"):
        return column.read(cell, "time")
    if name == "objective":
        return objective_from_text(shown(cell))
    if name in ("name", "time_zone", *_CHOICES):
        text = column.read(cell, "text")
        return text.lower() if name in _CHOICES else text
    if name == "gap" and (text := shown(cell)).endswith("%"):
        return column.read(text[:-1].strip(), "number") / Decimal(100)
    return column.read(cell, "number")
