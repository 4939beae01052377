"""Reading users' files: a request as JSON, as tables, or as both."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, BinaryIO

from heatplan.errors import Fault, InvalidInputError
from heatplan.formats.json_text import parse_json
from heatplan.formats.request import load_request, overlaid
from heatplan.limits import Limits
from heatplan.request import Request

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
_JSON_START = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*(\{|\[[\s\x00]*[\[{\]]|$)")


@dataclass(frozen=True)
class InputFile:
    name: str  # for messages
    data: bytes
    role: str | None = None  # "products" or "furnaces", where it was sent as one

    @property
    def is_json(self) -> bool:
        suffix = PurePath(self.name).suffix.lower()
        return suffix == ".json" or (suffix not in _TABLE_SUFFIXES and bool(_JSON_START.match(self.data[:1000])))


def read_files(
    files: Sequence[InputFile], limits: Limits, overrides: Mapping[str, Any] | None = None
) -> tuple[Request, list[str]]:
    """The request in the files, and notes on how they were read.

    `overrides` holds fields of a request, which win over the files', and `reading`, which settles what tables leave
    open. Among the files, JSON wins over a Settings sheet.
    """
    documents, tables = [file for file in files if file.is_json], [file for file in files if not file.is_json]
    if len(documents) > 1:
        raise InvalidInputError([Fault("", f"give one JSON request, not {len(documents)}")])
    document = overlaid(parse_json(documents[0].data) if documents else {}, overrides or {})
    if not tables or not isinstance(document, dict):
        if isinstance(document, dict) and "reading" in (overrides or {}):
            document.pop("reading", None)
        return load_request(document, limits), []

    from heatplan.formats.tables.files import read_tables  # a JSON request need not wait for this

    return read_tables([(file.name, file.data, file.role) for file in tables], document, limits)


def read_document(source: Path | BinaryIO, limits: Limits | None = None) -> Any:
    """Read a JSON file or stream."""
    return parse_json(read_bytes(source, limits))


def read_bytes(source: Path | BinaryIO, limits: Limits | None = None) -> bytes:
    """What is past the limit on a body, if limits are given, is not read to its end."""
    size = limits.body_bytes + 1 if limits else -1
    try:
        if isinstance(source, Path):
            with source.open("rb") as file:
                data = file.read(size)
        else:
            data = source.read(size)
    except OSError as error:
        raise InvalidInputError([Fault("", f"cannot be read: {error.strerror or error}")]) from error
    if limits and len(data) > limits.body_bytes:
        raise InvalidInputError([Fault("", f"its size in bytes is past {limits.describe('body_bytes')}")])
    return data
