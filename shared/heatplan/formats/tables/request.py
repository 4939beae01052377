"""Puts tables together into a request."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any
from unicodedata import normalize

from heatplan.errors import Fault, InvalidInputError
from heatplan.formats.faults import describe, refuse
from heatplan.formats.request import load_request, overlaid
from heatplan.formats.tables.dates import Clock, read_date
from heatplan.formats.tables.faults import CellError, TableError, TableFault, listed
from heatplan.formats.tables.origins import Origins
from heatplan.formats.tables.reading import Reading, load_reading
from heatplan.formats.tables.roles import Find
from heatplan.formats.tables.settings import PATHS, read_setting, settings_in
from heatplan.formats.tables.sheets import Row, shown
from heatplan.formats.tables.table import Table
from heatplan.formats.tables.units import HOUR
from heatplan.formats.tables.values import Column, Unread
from heatplan.limits import Limits
from heatplan.request import Request

_Entries = list[tuple[Row, dict[str, Any]]]


class Assembly:
    """`rest` holds the fields that were given beside the tables. They win over a Settings sheet's."""

    def __init__(self, rest: Mapping[str, Any], reading: Reading, limits: Limits, notes: list[str]) -> None:
        self._rest, self._reading, self._limits, self._notes = rest, reading, limits, notes
        self._tables: dict[str, Table] = {}
        self._columns: dict[str, dict[str, Column]] = {}
        self._recipes: dict[str, str] = {}
        self._origins = Origins()
        self._clock = Clock(reading.time_zone, self._note)

    def request(self, finds: Sequence[Find], faults: Sequence[Fault]) -> Request:
        """Raises a TableError with all faults, beginning with those that were found on the way here."""
        try:
            self._tables = {find.role.name: Table(find, self._reading, self._limits) for find in finds}
            refuse([*faults, *(fault for table in self._tables.values() for fault in table.faults)])
            request = self._load()
        except InvalidInputError as error:
            raise self._error(error.faults) from None
        self._gather_notes()
        return request

    def _load(self) -> Request:
        document = self._settings()
        self._columns = {
            role: {field: Column(table, field, self._reading, self._clock) for field in table.columns}
            for role, table in self._tables.items()
            if role != "settings"
        }
        self._agree_on_unit("capacity", "weight")
        self._agree_on_unit("area", "area")
        self._note_bare_hours()
        for role in ("furnaces", "products", "changeovers"):
            if role in self._tables:
                document[role] = self._list(role, document)
        if "downtime" in self._tables:
            self._add_downtime(document)
        if "fixed_loads" in self._tables:
            document["fixed_loads"] = self._fixed_loads()
        try:
            request = load_request(document, self._limits)
        except InvalidInputError as error:
            self._origins.trace(error.faults)
        refuse(sorted(self._origins.faults, key=_place))
        if any(each.due is not None for each in request.problem.products) and "objective" not in document:
            self._note(
                "Due dates do not steer the plan unless the setting `objective` weighs tardiness or late_pieces."
            )
        return request

    def _settings(self) -> dict[str, Any]:
        """All but the lists. Each step depends on the one before: how to read, then `start`, then other times."""
        rows: dict[str, Row] = {}
        if table := self._tables.get("settings"):
            for row, name in settings_in(table):
                if isinstance(name, CellError):
                    self._origins.refuse(str(name), "", table, row, "setting")
                elif not _is_given(self._rest, PATHS[name]):
                    rows[name] = row
                    self._origins.add("/" + "/".join(PATHS[name]), table, row, "value")
        document: dict[str, Any] = {}
        self._read_settings({name: row for name, row in rows.items() if PATHS[name][0] == "reading"}, document)
        try:
            self._reading = load_reading(overlaid(document, self._rest).get("reading"), self._limits)
        except InvalidInputError as error:
            self._origins.trace(error.faults)
            refuse(self._origins.faults)
        self._clock = Clock(self._reading.time_zone, self._note)
        self._clock.has_start = "start" in rows or self._rest.get("start") is not None
        self._read_settings({name: row for name, row in rows.items() if name == "start"}, document)
        times = self._times_beside()
        others = {name: row for name, row in rows.items() if name != "start" and PATHS[name][0] != "reading"}
        self._read_settings(others, document)
        return {name: value for name, value in overlaid(document, {**self._rest, **times}).items() if name != "reading"}

    def _read_settings(self, rows: Mapping[str, Row], document: dict[str, Any]) -> None:
        if not rows:
            return
        table = self._tables["settings"]
        column = Column(table, "value", self._reading, self._clock)
        for name, row in rows.items():
            try:
                value = read_setting(name, row.at(table.columns["value"]), column)
                value = self._clock.set_start(value) if name == "start" else value
            except CellError as error:
                self._origins.refuse(str(error), "/" + "/".join(PATHS[name]), table, row, "value")
                if name != "start":
                    continue
                value = Unread(None)
            if len(PATHS[name]) > 1:
                document.setdefault(PATHS[name][0], {})[name] = value
            else:
                document[name] = document.get(name, {}) | value if name == "objective" else value

    def _times_beside(self) -> dict[str, datetime]:
        """Beside tables, a date may be written as in them. Anything else is left for the schema to judge."""
        times = {}
        for name in ("start", "now", "horizon"):
            value = self._rest.get(name)
            try:
                if isinstance(value, str):
                    value = read_date(value, [self._reading.date_order or ""], self._clock.start)
                if isinstance(value, datetime):
                    times[name] = self._clock.set_start(value) if name == "start" else self._clock.place(value)
            except CellError as error:
                refuse([Fault(f"/{name}", str(error))])
        return times

    def _agree_on_unit(self, of_furnaces: str, of_products: str) -> None:
        """The furnaces' unit becomes the request's."""
        sides = (("furnaces", of_furnaces), ("products", of_products))
        columns = [column for role, field in sides if (column := self._columns.get(role, {}).get(field))]
        if (target := next((unit for column in columns for unit in column.units), None)) is None:
            return
        for column in columns:
            column.target = target
            if not column.units:
                column.table.note(f"{column.heading!r} has no unit, so it was taken to be in {target.symbol} too")
            elif column.units != [target]:
                column.table.note(f"the numbers under {column.heading!r} were converted to {target.symbol}")

    def _note_bare_hours(self) -> None:
        """Beside a column in minutes, it is no longer plain that one with no unit is in hours."""
        columns = [each for fields in self._columns.values() for each in fields.values() if each.kind == "hours"]
        if any(unit != HOUR for column in columns for unit in column.units):
            for column in (each for each in columns if not each.units):
                column.table.note(f"{column.heading!r} has no unit, so its numbers were taken to be hours")

    def _entries(self, role: str) -> _Entries:
        table, columns = self._tables[role], self._columns[role]
        if "name" in columns and table.columns["name"] == table.columns["id"]:
            del columns["name"]
        values = zip(*map(self._values, columns.values()), strict=True)
        return [
            (row, {field: value for field, value in zip(columns, each, strict=True) if value is not None})
            for row, each in zip(table.rows, values, strict=True)
        ]

    def _values(self, column: Column) -> list[Any]:
        """Recipes are typed by hand, row after row, so all spellings that differ only in case become the first."""
        values = column.values()
        if column.field not in ("recipe", "from", "to"):
            return values
        spellings = {}
        for recipe in dict.fromkeys(value for value in values if isinstance(value, str)):
            spellings[recipe] = self._recipes.setdefault(normalize("NFKC", recipe).casefold().rstrip("."), recipe)
        if changed := [f"{describe(each)} as {describe(first)}" for each, first in spellings.items() if each != first]:
            column.table.note(f"recipes that differ only in case were read as one: {listed(changed)}")
        return [spellings.get(value, value) for value in values]

    def _list(self, role: str, document: Mapping[str, Any]) -> list[dict[str, Any]]:
        table = self._claim(role)
        if allowed := self._columns[role].get("furnaces"):
            allowed.known_ids = _furnace_places(document)
        entries = self._entries(role)
        for index, (row, entry) in enumerate(entries):
            self._origins.add_entry(f"/{role}/{index}", table, row, entry)
        if role == "products" and not entries:
            table.note("there are no products under the headings")
        return [entry for _, entry in entries]

    def _add_downtime(self, document: dict[str, Any]) -> None:
        table, places = self._tables["downtime"], _furnace_places(document)
        stops: dict[int, list[Any]] = {}
        for row, stop in self._entries("downtime"):
            furnace = stop.pop("furnace")
            if isinstance(furnace, Unread) or furnace not in places:
                reason = furnace.reason if isinstance(furnace, Unread) else f"there is no furnace {describe(furnace)}"
                self._origins.refuse(reason, "/furnaces/-/downtime", table, row, "furnace")
                continue
            index = places[furnace]
            if index not in stops:
                earlier = document["furnaces"][index].get("downtime") or []
                if not isinstance(earlier, list):
                    continue  # the schema refuses it
                stops[index] = list(earlier)
            self._origins.add_entry(f"/furnaces/{index}/downtime/{len(stops[index])}", table, row, stop)
            stops[index].append(stop)
        for index, downtime in stops.items():
            document["furnaces"][index]["downtime"] = downtime

    def _fixed_loads(self) -> list[dict[str, Any]]:
        """Rows with the same furnace and start are one load."""
        table = self._claim("fixed_loads")
        loads: dict[object, tuple[int, dict[str, Any]]] = {}
        for row, entry in self._entries("fixed_loads"):
            item = {field: entry.pop(field) for field in ("product", "quantity")}
            is_faulty = any(isinstance(value, Unread) for value in entry.values())
            identity = row.number if is_faulty else (entry["furnace"], entry["start"])
            if identity not in loads:
                self._origins.add_entry(f"/fixed_loads/{len(loads)}", table, row, entry)
                loads[identity] = len(loads), {**entry, "items": []}
            index, load = loads[identity]
            if "end" in entry and load.setdefault("end", entry["end"]) != entry["end"]:
                reason = f"{describe(shown(row.at(table.columns['end'])))} is not the end that the load has above"
                self._origins.refuse(reason, f"/fixed_loads/{index}/end", table, row, "end")
            self._origins.add_entry(f"/fixed_loads/{index}/items/{len(load['items'])}", table, row, item)
            load["items"].append(item)
        return [load for _, load in loads.values()]

    def _claim(self, role: str) -> Table:
        table = self._tables[role]
        self._origins.add(f"/{role}", table)
        if self._rest.get(role) is not None:
            reason = f"the {table.role.label} are also given as JSON; keep one of the two"
            self._origins.faults.append(table.fault(reason, f"/{role}"))
        return table

    def _note(self, sentence: str) -> None:
        if sentence not in self._notes:
            self._notes.append(sentence)

    def _gather_notes(self) -> None:
        self._notes += [note for table in self._tables.values() for note in table.notes]

    def _error(self, faults: Sequence[Fault]) -> TableError:
        self._gather_notes()
        located = [fault for fault in faults if isinstance(fault, TableFault)]
        previews = [
            table.preview(
                {each.row for each in located if (each.file, each.sheet) == (table.sheet.file, table.sheet.name)}
            )
            for table in self._tables.values()
        ]
        return TableError(faults, previews, self._notes)


def _is_given(rest: Mapping[str, Any], path: tuple[str, ...]) -> bool:
    value = rest.get(path[0])
    if path[0] in ("options", "reading") and isinstance(value, Mapping):
        value = value.get(path[1])
    return value is not None


def _furnace_places(document: Mapping[str, Any]) -> dict[str, int]:
    """The furnaces may have come as JSON that is yet to be judged."""
    furnaces = document.get("furnaces")
    entries = enumerate(furnaces) if isinstance(furnaces, list) else ()
    return {str(each.get("id")): index for index, each in entries if isinstance(each, dict)}


def _place(fault: Fault) -> tuple[bool, str, str, int]:
    if isinstance(fault, TableFault):
        return False, fault.file or "", fault.sheet or "", fault.row or 0
    return True, "", "", 0
