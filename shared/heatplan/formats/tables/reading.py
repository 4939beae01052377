"""What a user can say to settle what their tables leave open."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from marshmallow import ValidationError, fields
from marshmallow.fields import Nested

from heatplan.errors import Fault
from heatplan.formats.faults import describe, refuse
from heatplan.formats.fields import Choice, Text
from heatplan.formats.schema import StrictSchema, about
from heatplan.formats.tables.vocabulary import ROLES
from heatplan.limits import Limits


@dataclass(frozen=True, kw_only=True)
class Reading:
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_zone: ZoneInfo | None = None
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # role, field, heading
    sheets: Mapping[str, str] = field(default_factory=dict)  # role, name


class _Encoding(Text):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> str:
        name = super()._deserialize(value, attr, data)
        try:
            b"\0\0\0\0".decode(name)
            if name.lower() in ("idna", "punycode") or "escape" in name.lower():  # codecs, but not of files
                raise LookupError
        except (LookupError, ValueError):
            raise ValidationError(f"must name an encoding, such as utf-8 or cp949, not {describe(name)}") from None
        return name


class _TimeZone(Text):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        name = super()._deserialize(value, attr, data)
        try:
            return ZoneInfo(name)
        except (ImportError, LookupError, OSError, TypeError, ValueError):
            raise ValidationError(f"must name a time zone, such as Asia/Seoul, not {describe(name)}") from None


def _texts(name: str, keys: Any) -> type:
    return StrictSchema.from_dict({key: Text() for key in keys}, name=name)


_columns: dict[str, fields.Field[Any]] = {
    role.name: Nested(_texts(f"{role.name.title().replace('_', '')}Headings", role.fields))
    for role in ROLES.values()
    if role.name != "settings"
}


class ReadingSchema(StrictSchema):
    encoding = _Encoding(metadata=about("Of text files that are not in Unicode, such as `cp949` or `cp1250`."))
    decimal = Choice(("point", "comma"), metadata=about("The decimal mark, which says what `1,250` is."))
    date_order = Choice(("dmy", "mdy", "ymd"), metadata=about("Says what `03/04/2027` is."))
    time_zone = _TimeZone(metadata=about("Of dates that have no offset, such as `Europe/Berlin`."))
    columns = Nested(
        StrictSchema.from_dict(_columns, name="Headings"),
        metadata=about("By table and field, the heading or letter of its column. Empty text says that it has none."),
    )
    sheets = Nested(_texts("SheetNames", ROLES), metadata=about("By table, the name of its sheet."))


def load_reading(document: Any, limits: Limits) -> Reading:
    values, faults = ReadingSchema().read({} if document is None else document, limits)
    refuse(Fault(f"/reading{fault.pointer}", fault.detail) for fault in faults)
    return Reading(**values)
