"""Reading users' files."""

from pathlib import Path
from typing import Any, BinaryIO

from heatplan.errors import Fault, InvalidInputError
from heatplan.formats.json_text import parse_json
from heatplan.limits import Limits


def read_document(source: Path | BinaryIO, limits: Limits | None = None) -> Any:
    """Read a JSON file or stream. One that is past the limit on a body, if limits are given, is not read to its end."""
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
    return parse_json(data)
