"""Times in documents: hours from the plan's start, or timestamps where the request says when that is."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from typing import Any

from marshmallow import ValidationError, fields

from heatplan.formats.faults import describe
from heatplan.formats.fields import Number
from heatplan.numbers import EXACT, exact, plain

_EXAMPLE = "2027-03-01T06:00:00+01:00"
_DATE = re.compile(r"\s{0,100}\d{4}-\d", re.ASCII)
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,30})?)? ?(Z|[+-]\d\d(:?[0-5]\d)?)?)?", re.ASCII)
_MICROSECONDS_AN_HOUR = 3_600_000_000

_start: ContextVar[datetime | ValidationError | None] = ContextVar("start", default=None)


@contextmanager
def counting_from(start: object) -> Iterator[None]:
    """Set hour 0, which may be yet unread, for the timestamps of a document."""
    try:
        token = _start.set(None if start is None else read_timestamp(start))
    except ValidationError as error:
        token = _start.set(error)
    try:
        yield
    finally:
        _start.reset(token)


def start_in(document: object) -> object:
    return document.get("start") if isinstance(document, Mapping) else None


def read_timestamp(value: object) -> datetime:
    """The result has a fixed offset, so that arithmetic on it is in real hours whatever the clocks do."""
    moment = value if isinstance(value, datetime) else _parse(value)
    if (offset := moment.utcoffset()) is None:
        is_date = isinstance(value, str) and ":" not in value
        raise ValidationError(
            f"{describe(str(value))} has no {'time of day and no ' * is_date}offset from UTC, "
            "so it could mean several times; "
            f"write it as in {_EXAMPLE}, or with Z for UTC"
        )
    return moment.replace(tzinfo=timezone(offset))


def hours_between(start: datetime, moment: datetime) -> Decimal:
    return exact(EXACT.divide((moment - start) // timedelta(microseconds=1), _MICROSECONDS_AN_HOUR))


class Timestamp(fields.String):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.metadata = {**self.metadata, "format": "date-time"}

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        return read_timestamp(value)


class ClockTime(Timestamp):
    """A timestamp that only repeats a number of hours. It is read as hours, or as None where hour 0 is unknown."""

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        moment, start = read_timestamp(value), _start.get()
        return hours_between(start, moment) if isinstance(start, datetime) else None


class Time(fields.Field[Decimal | None]):
    """Hours, or a timestamp that is read as hours. One that a faulty `start` leaves unknown is None."""

    def __init__(self, *, may_be_past: bool = True, maximum: int | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.may_be_past = may_be_past
        self._hours = Number(maximum=maximum)
        self.metadata = {**self.metadata, "type": ["number", "string"]}

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Decimal | None:
        if isinstance(value, datetime) or (isinstance(value, str) and _DATE.match(value)):
            moment, start = read_timestamp(value), _start.get()
            if start is None:
                raise ValidationError("is a timestamp, so the request needs a `start` that says when hour 0 is")
            if isinstance(start, ValidationError):
                return None
            value = hours_between(start, moment)
        try:
            hours: Decimal = self._hours._deserialize(value, attr, data)
        except ValidationError as error:
            if str(error).startswith("must be a number"):
                raise ValidationError(
                    f"must be a number of hours, or a timestamp such as {_EXAMPLE}, not {describe(value)}"
                ) from None
            raise
        if hours < 0 and not self.may_be_past:
            raise ValidationError(f"lies {plain(-hours)} h before the plan's start, which is hour 0")
        return hours


def _parse(value: object) -> datetime:
    text = value.strip().upper() if isinstance(value, str) else ""
    if not _TIMESTAMP.fullmatch(text):
        raise ValidationError(f"must be a timestamp such as {_EXAMPLE}, not {describe(value)}")
    try:
        return datetime.fromisoformat(text[:11] + text[11:].replace(" ", ""))
    except ValueError as error:
        raise ValidationError(f"{describe(value)} is not a real time: {error}") from None
