"""Dates as spreadsheets write them, and the clock that they are on."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from unicodedata import normalize

from heatplan.formats.faults import describe
from heatplan.formats.tables.faults import CellError, ColumnError, listed

_LONGEST = 100
_NEAR = timedelta(days=2 * 366)  # to the plan's start, which tells a year of two digits from a day
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?|\(?[월화수목금토일]요일\)?|\([월화수목금토일]\)")
_TIME = re.compile(
    r"(?:(?<=\d)t|[ ,]+)(?P<before>오전|오후|am|pm)? ?(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?|시(?: ?(?P<korean_minute>\d\d?)분)?|(?= ?[ap]m))"
    r" ?(?P<after>[ap]m)? ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([./년-]) ?(\d\d?) ?[./월-] ?(\d{1,4}) ?[.일]?|((?:19|20)\d\d)(\d\d)(\d\d)")
_NAMED = (
    re.compile(r"(?P<d>\d\d?)(?:st|nd|rd|th)?[ ./-]*(?P<m>[a-z]{3,9})[ .,/-]+(?P<y>\d{4}|\d\d)"),
    re.compile(r"(?P<m>[a-z]{3,9})[ ./-]*(?P<d>\d\d?)(?:st|nd|rd|th)?[ ,/-]+(?P<y>\d{4}|\d\d)"),
)
_CERTAIN = ""  # stands for the order of a date that needs none


def meanings(text: str, near: datetime | None) -> dict[str, datetime]:
    """What a text means by each order of day, month and year that it can be read in. Nothing if it is not a date."""
    if len(text) > _LONGEST:
        return {}
    text = " ".join(_WEEKDAY.sub(" ", normalize("NFKC", text).lower()).split())
    time = _TIME.search(text)
    found = {}
    for order, (year, month, day) in _days(text[: time.start()] if time else text).items():
        with suppress(ValueError, OverflowError):
            date = datetime(year + 2000 * (year < 100), month, day)
            found[order] = _at(date, time) if time else date
    if near and "ymd" in found:
        close = {order: each for order, each in found.items() if abs(each.date() - near.date()) < _NEAR}
        return close or found
    return found


def orders_shown_by(texts: Iterable[str], near: datetime | None) -> set[str]:
    """The orders in which all of the dates can be read."""
    orders = {"dmy", "mdy", "ymd"}
    for text in texts:
        if (found := meanings(text, near)) and _CERTAIN not in found:
            orders &= set(found)
    return orders


def read_date(text: str, orders: Collection[str], near: datetime | None) -> datetime | None:
    found = meanings(text, near)
    dates = sorted({each for order, each in found.items() if order in orders} or set(found.values()))
    if len(dates) > 1:
        cure = f"write it as {dates[0]:%Y-%m-%d}, or give the setting `date_order` as {listed(list(found), 'or')}"
        both = listed([f"{each.day} {_MONTHS[each.month - 1].title()} {each.year}" for each in dates], "or")
        raise CellError(f"{describe(text)} could be {both}, and no other cell settles it; {cure}")
    return dates[0] if dates else None


def _days(text: str) -> dict[str, tuple[int, int, int]]:
    if numeric := _NUMERIC.fullmatch(text):
        if numeric[5]:
            return {_CERTAIN: (int(numeric[5]), int(numeric[6]), int(numeric[7]))}
        first, second, third = int(numeric[1]), int(numeric[3]), int(numeric[4])
        if len(numeric[1]) == 4 or numeric[2] == "년":
            return {} if numeric[1].startswith("00") else {_CERTAIN: (first, second, third)}
        if len(numeric[1]) == 3 or len(numeric[4]) == 3:
            return {}
        days = {"dmy": (third, second, first)} if len(numeric[4]) > 1 else {}
        if days and numeric[2] != ".":  # no locale writes the month first with dots
            days["mdy"] = (third, first, second)
        if len(numeric[1]) == 2 and len(numeric[4]) <= 2:
            days["ymd"] = (first, second, third)
        return days
    for form in _NAMED:
        if named := form.fullmatch(text):
            months = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(named["m"])]
            return {_CERTAIN: (int(named["y"]), months[0], int(named["d"]))} if months else {}
    return {}


def _at(date: datetime, time: re.Match[str]) -> datetime:
    hour, minute, second = (
        int(time["hour"]),
        int(time["minute"] or time["korean_minute"] or 0),
        int(time["second"] or 0),
    )
    if half := time["before"] or time["after"]:
        if hour > 12:
            raise ValueError("not an hour of a half day")
        hour = hour % 12 + 12 * (half in ("pm", "오후"))
    if (hour, minute, second) == (24, 0, 0):
        date, hour = date + timedelta(days=1), 0
    zone = None
    if offset := time["offset"]:
        zone = UTC if offset.isalpha() else datetime.fromisoformat(f"2000-01-01T00:00{offset}").tzinfo
    return date.replace(hour=hour, minute=minute, second=second, tzinfo=zone)


class Clock:
    """A spreadsheet's dates are what the shop's clock shows, with no offset. This gives them one."""

    def __init__(self, zone: tzinfo | None, note: Callable[[str], None]) -> None:
        self._zone, self._note = zone, note
        self._is_local = False  # nothing says where the shop is
        self.has_start = False  # even one that could not be read
        self.start: datetime | None = None

    def set_start(self, moment: datetime) -> datetime:
        if moment.tzinfo is None and self._zone is None:
            self._is_local, moment = True, moment.replace(tzinfo=UTC)
            self._note(
                "No time zone is given, so dates are taken as they stand, marked as UTC, with no change of the clocks. "
                "The setting `time_zone` names one."
            )
        self.start = moment if moment.tzinfo else self.place(moment)
        return self.start

    def place(self, moment: datetime) -> datetime:
        if not self.has_start:
            cure = "give the setting `start`, such as 2027-03-01 06:00 (--start, or a row in a Settings sheet)"
            raise ColumnError(f"this is a date, so the plan must say when it starts; {cure}")
        if moment.tzinfo:
            if self._is_local:
                raise ColumnError("has an offset from UTC, but `start` has none; add one, or the setting `time_zone`")
            return moment
        if self._zone is None:
            if self.start and not self._is_local:
                self._note(f"Dates with no offset were taken to be in that of the plan's start, {self.start:%Z}.")
            return moment.replace(tzinfo=self.start.tzinfo if self.start else UTC)
        placed = moment.replace(tzinfo=self._zone)
        if placed.utcoffset() != placed.replace(fold=1).utcoffset():
            cure = f"write it with an offset, as in {placed.isoformat(timespec='minutes')}"
            raise CellError(f"the clocks of {self._zone} skip or repeat {moment:%Y-%m-%d %H:%M}; {cure}")
        return placed
