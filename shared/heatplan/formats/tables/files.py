"""From files of tables to a request."""

from collections.abc import Mapping, Sequence
from typing import Any

from heatplan.formats.tables.delimited import read_delimited
from heatplan.formats.tables.encodings import decode
from heatplan.formats.tables.faults import TableError, TableFault, unreadable
from heatplan.formats.tables.reading import Reading, load_reading
from heatplan.formats.tables.request import Assembly
from heatplan.formats.tables.roles import Casting
from heatplan.formats.tables.sheets import Sheet
from heatplan.formats.tables.vocabulary import FURNACES, PRODUCTS, ROLES
from heatplan.limits import Limits
from heatplan.request import Request

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_tables(
    files: Sequence[tuple[str, bytes, str | None]], rest: Mapping[str, Any], limits: Limits
) -> tuple[Request, list[str]]:
    """Each file is its name, its bytes and, where it was sent as one, its role. `rest` holds the other fields."""
    if len(files) > len(ROLES):
        raise TableError(
            [TableFault("", f"There are {len(files)} files, but a request has {len(ROLES)} tables at most.")]
        )
    reading = load_reading(rest.get("reading"), limits)
    notes: list[str] = []
    casting = Casting(reading, notes)
    for name, data, role in files:
        try:
            casting.add_file(_sheets(name, data, reading, limits, notes), ROLES[role] if role else None)
        except TableError as error:
            casting.faults += error.faults
    finds = casting.cast(role for role in (PRODUCTS, FURNACES) if rest.get(role.name) is None)
    return Assembly(rest, reading, limits, notes).request(finds, casting.faults), notes


def _sheets(name: str, data: bytes, reading: Reading, limits: Limits, notes: list[str]) -> list[Sheet]:
    """A file's kind shows in its bytes. Its name may be wrong."""
    if data.startswith(_ZIP):
        from heatplan.formats.tables.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(name, data, limits)
    if data.startswith(_COMPOUND_FILE):
        raise unreadable(name, "is an old xls workbook, or has a password; save it as xlsx with none, or as CSV")
    return [read_delimited(name, decode(name, data, reading.encoding, notes))]
