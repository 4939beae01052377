"""The one place where errors become messages and exit statuses."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import click

from heatplan.cli.text import printable
from heatplan.errors import HeatplanError, InvalidInputError, SolveError

FAILED = 1  # no schedule, or a broken rule
BAD_INPUT = 2


@contextmanager
def exit_statuses() -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        _fail(BAD_INPUT, *map(str, error.faults))
    except SolveError as error:
        _fail(FAILED, f"{error.message} ({error.code})")
    except HeatplanError as error:
        _fail(FAILED, *str(error).splitlines())
    except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
        raise  # click deals with these
    except Exception as error:
        if os.environ.get("HEATPLAN_DEBUG"):
            raise
        _fail(FAILED, f"unexpected {type(error).__name__}: {error} (HEATPLAN_DEBUG=1 shows the traceback)")


def _fail(status: int, *messages: str) -> NoReturn:
    for message in messages:
        click.echo(f"Error: {printable(message)}", err=True)
    raise click.exceptions.Exit(status)
