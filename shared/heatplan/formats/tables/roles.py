"""Which sheet holds which table, and where its headings are."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from heatplan.errors import Fault
from heatplan.formats.tables.faults import TableFault, fault_in, listed
from heatplan.formats.tables.headings import fields_in
from heatplan.formats.tables.reading import Reading
from heatplan.formats.tables.sheets import Row, Sheet
from heatplan.formats.tables.vocabulary import CHANGEOVERS, FURNACES, PRODUCTS, ROLES, SETTINGS, Role, key


class Find(NamedTuple):
    sheet: Sheet
    role: Role
    header: Row
    is_complete: bool  # whether it has all the columns that its role requires
    matches: int


class Casting:
    """Gives sheets their roles: by what the user says, else by their headings, with their names to break a tie."""

    def __init__(self, reading: Reading, notes: list[str]) -> None:
        self._reading, self._notes = reading, notes
        self._offers: dict[Role, list[Find]] = {}
        self._spare: dict[Sheet, str] = {}  # with the reason
        self._names: set[str] = set()
        self.faults: list[Fault] = []

    def add_file(self, sheets: Sequence[Sheet], role: Role | None) -> None:
        """`role` is what the file was sent as."""
        self._names |= {key(sheet.name) for sheet in sheets if sheet.name}
        is_alone = sum(not sheet.hidden and bool(sheet.top) for sheet in sheets) <= 1
        for sheet in sheets:
            named = [ROLES[each] for each, name in self._reading.sheets.items() if key(name) == key(sheet.name or "")]
            if sheet.hidden and not named:
                self._spare[sheet] = "it is hidden"
            elif not sheet.top:
                if sheet.name is None or named:
                    self.faults.append(fault_in(sheet, "there is nothing to read, as it is empty"))
            elif named and sheet.name:
                self._offer(self._find(sheet, named[0]))
            else:
                self._consider(sheet, role, is_alone)

    def cast(self, needed: Iterable[Role]) -> list[Find]:
        for name in self._reading.sheets.values():
            if key(name) not in self._names:
                self.faults.append(Fault("/reading/sheets", f"there is no sheet {name!r}"))
        missing = [role for role in needed if role not in self._offers]
        for role in missing if not self.faults else ():
            self._look_again(role)
        finds = [self._choose(role, self._offers[role]) for role in ROLES.values() if role in self._offers]
        self._notes += [f"In {each.file}, sheet {each.name!r} was ignored: {why}." for each, why in self._spare.items()]
        return finds

    def _consider(self, sheet: Sheet, sent_as: Role | None, is_alone: bool) -> None:
        finds = [self._find(sheet, role) for role in ROLES.values()]
        titled = next((find for find in finds if _is_titled(sheet, find.role)), None)
        complete = titled if titled and titled.is_complete else next((find for find in finds if find.is_complete), None)
        if complete and (is_alone or complete is titled or complete.role in (PRODUCTS, FURNACES)):
            if sent_as in (None, complete.role) or is_alone:  # two files may have been sent the wrong way round
                self._offer(complete)
            else:
                self._spare[sheet] = f"the file was sent as the {sent_as.label}"
        elif is_alone:
            likeliest = self._find(sheet, sent_as) if sent_as else titled or max(finds, key=lambda find: find.matches)
            if likeliest.matches or sent_as or titled:
                self._offer(likeliest)
            else:
                self.faults.append(fault_in(sheet, f"no row of headings was found; {_expected(PRODUCTS, FURNACES)}"))
        elif titled and titled.role not in (PRODUCTS, FURNACES) and not sent_as:
            self._offer(titled)  # to ignore it would drop its rules
        elif complete:  # such as last week's plan, which must not be taken for fixed loads
            self._spare[sheet] = f"to have it read, name it {complete.role.label.capitalize()!r}"
        else:
            self._spare[sheet] = "it has none of the tables' headings"

    def _look_again(self, role: Role) -> None:
        """A sheet that lacks a column is more likely the missing table than none at all."""
        finds = [self._find(sheet, role) for sheet in self._spare if not sheet.hidden]
        if finds := [find for find in finds if find.matches > 1 or _is_titled(find.sheet, role)]:
            find = max(finds, key=lambda find: (_is_titled(find.sheet, role), find.matches))
            del self._spare[find.sheet]
            self._offer(find)
        else:
            detail = f"There is no table of {role.label}: add it as a file or as a sheet; {_expected(role)}."
            self.faults.append(TableFault(f"/{role.name}", detail))

    def _choose(self, role: Role, offers: list[Find]) -> Find:
        if len(offers) == 1:
            return offers[0]
        wanted = {key(self._reading.sheets[role.name])} if role.name in self._reading.sheets else role.titles
        named = [find for find in offers if key(find.sheet.name or "") in wanted]
        if len(named) == 1 and len({find.sheet.file for find in offers}) == 1:
            reason = f"the {role.label} were read from {named[0].sheet.name!r}"
            self._spare |= {find.sheet: reason for find in offers if find is not named[0]}
            return named[0]
        cure = "keep one"
        if offers[0].sheet.name:
            cure += f", or name its sheet in the setting `sheets` (--sheet {role.name}=NAME)"
        detail = f"The {role.label} could be read from {listed([find.sheet for find in offers], 'or from')}; {cure}."
        self.faults.append(TableFault(f"/{role.name}", detail, file=offers[1].sheet.file, sheet=offers[1].sheet.name))
        return offers[0]

    def _offer(self, find: Find) -> None:
        self._offers.setdefault(find.role, []).append(find)

    def _find(self, sheet: Sheet, role: Role) -> Find:
        chosen = self._reading.columns.get(role.name, {})
        # One that is named by its letter cannot help to find the headings.
        required = {name for name, field in role.fields.items() if field.required and not _is_letter(chosen.get(name))}
        best = Find(sheet, role, sheet.top[0], False, 0)
        for row in sheet.top:
            found = fields_in([cell if isinstance(cell, str) else "" for cell in row.cells], role, chosen)
            is_complete = bool(found) and required <= found
            if role is CHANGEOVERS:
                is_complete = bool(found & {"from", "to"} and found & {"duration", "cost"})
            if is_complete:
                return Find(sheet, role, row, True, len(found))
            if len(found) > best.matches:
                best = Find(sheet, role, row, False, len(found))
        if role is SETTINGS and _is_titled(sheet, role):  # names and values speak for themselves
            indent = min(next(index for index, cell in enumerate(row.cells) if cell != "") for row in sheet.top)
            return Find(sheet, role, Row(0, [*[""] * indent, "Setting", "Value"]), True, 2)
        return best


def _is_titled(sheet: Sheet, role: Role) -> bool:
    return key(sheet.name or PurePath(sheet.file).stem) in role.titles


def _is_letter(heading: str | None) -> bool:
    return bool(heading and re.fullmatch("[A-Z]{1,2}", heading))


def _expected(*roles: Role) -> str:
    def required(role: Role) -> str:
        return listed([name for name, field in role.fields.items() if field.required])

    return "; ".join(f"{role.label} need the headings {required(role)}" for role in roles)
