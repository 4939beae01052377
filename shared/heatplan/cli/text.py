"""Plain text for terminals and pipes."""

import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal

import click

from heatplan.numbers import exact, plain


def printable(text: str) -> str:
    """Spell out control codes, line breaks and direction marks, so that users' text cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)


def figure(number: Decimal | float) -> str:
    return plain(exact(number))


def percent(fraction: Decimal | float) -> str:
    """A gap that is not 0 is never shown as 0."""
    if not fraction:
        return "0%"
    return "<0.01%" if fraction < 0.0001 else f"{fraction:.2%}"


def table(rows: Sequence[Sequence[str]], alignments: str) -> list[str]:
    """Line up columns, each to the left (<) or right (>). Users' text goes last, where its width does not matter."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    template = "  ".join(f"{{:{side}{width}}}" for side, width in zip(alignments, [*widths[:-1], ""], strict=True))
    return [template.format(*row).rstrip() for row in rows]


def print_lines(lines: Iterable[str]) -> None:
    """Print safely, also where the terminal's encoding lacks a character."""
    encoding = sys.stdout.encoding or "utf-8"
    click.echo("\n".join(map(printable, lines)).encode(encoding, "backslashreplace").decode(encoding))
