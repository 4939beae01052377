"""From files and flags to a request."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from heatplan.errors import Fault, InvalidInputError
from heatplan.formats.fields import Choice, Whole
from heatplan.formats.files import read_document
from heatplan.formats.request import OptionsSchema, load_request, with_options
from heatplan.limits import Limits
from heatplan.request import Request

_Command = TypeVar("_Command", bound=Callable[..., Any])

# Whether a file can be read is found out by reading it.
INPUT_FILE = click.Path(path_type=Path, allow_dash=True, readable=False)

request_files = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=INPUT_FILE)


def option_flags(command: _Command, *, without: Sequence[str] = ()) -> _Command:
    """Give a command a flag for each option of a request. It takes them as `**flags`, for `read_request`.

    Flags stay text here, so that the schema judges them by the same rules as a file's options.
    """
    for name, field in reversed(OptionsSchema().fields.items()):
        if name in without:
            continue
        description = field.metadata["description"].replace("`", "")
        if name == "groups":
            description = "For the groups strategy: one group's product ids. Repeat it for each group."
            command = click.option(_flag(name), multiple=True, metavar="ID,ID...", help=description)(command)
            continue
        if "default" in field.metadata:
            description += f"  [default: {field.metadata['default']}]"
        if isinstance(field, Choice):
            metavar = f"[{'|'.join(field.choices)}]"
        else:
            metavar = "INTEGER" if isinstance(field, Whole) else "NUMBER"
        command = click.option(_flag(name), metavar=metavar, help=description)(command)
    return command


def read_request(files: Sequence[Path | str], flags: Mapping[str, Any]) -> Request:
    """Read the request in the files, with any flags in place of its options. A file named - is standard input."""
    if len(files) != 1:
        raise click.UsageError(f"Give one JSON request, not {len(files)} files.")
    path = Path(files[0])
    limits = Limits.from_env()
    overrides = overrides_from(flags)
    with naming_faults(path, overrides):
        return load_request(with_options(read_file(path, limits), overrides), limits)


def read_file(path: Path, limits: Limits | None = None) -> Any:
    return read_document(sys.stdin.buffer if str(path) == "-" else path, limits)


@contextmanager
def naming_faults(path: Path, overrides: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Place each fault in the file or the flag that it came from."""
    name = "standard input" if str(path) == "-" else str(path)

    def place(fault: Fault) -> str:
        match fault.pointer.split("/"):
            case ["", "options", option, *_] if overrides and option in overrides:
                return _flag(option)
        return f"{name}: {fault.pointer}" if fault.pointer else name

    try:
        yield
    except InvalidInputError as error:
        raise InvalidInputError(Fault(place(fault), fault.detail) for fault in error.faults) from error


def overrides_from(flags: Mapping[str, Any]) -> dict[str, Any]:
    overrides = {name: value for name, value in flags.items() if value not in (None, ())}
    if "groups" in overrides:
        overrides["groups"] = [[each.strip() for each in group.split(",")] for group in overrides["groups"]]
    return overrides


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
