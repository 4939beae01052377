"""Progress and schedules, for people to read."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal

import click

from heatplan.cli.text import figure, percent, print_lines, table
from heatplan.schedule import FurnaceSchedule, Schedule

# Takes the elapsed seconds, the objective and the best bound. The last two are None until they are known.
ShowProgress = Callable[[float, Decimal | float | None, Decimal | float | None], None]

_STOP_REASONS = {
    None: "still solving",
    "optimal": "proven optimal",
    "gap": "stopped at the gap that was asked for",
    "time_limit": "stopped at the time limit",
    "stall_limit": "stopped at the stall limit",
    "cancelled": "cancelled",
    "completed": "every part solved",
}


@contextmanager
def progress_display(label: str = "") -> Iterator[ShowProgress]:
    """Show progress on standard error: one live line on a terminal, and otherwise a line for each change."""
    prefix = f"{label}: " if label else ""
    if sys.stderr.isatty():
        with _live_line(prefix) as show:
            yield show
    else:
        yield _plain_lines(prefix)


def print_schedule(schedule: Schedule) -> None:
    """Print each furnace's loads, and last the summary, where it stays in sight."""
    print_lines([*(line for furnace in schedule.furnaces for line in _furnace_lines(furnace)), *_summary(schedule)])


def print_summary(schedule: Schedule) -> None:
    print_lines(_summary(schedule))


@contextmanager
def _live_line(prefix: str) -> Iterator[ShowProgress]:
    from rich.console import Console  # slow to import, and only a terminal needs it
    from rich.live import Live
    from rich.text import Text

    started, state = time.monotonic(), _state(None, None)

    def show(elapsed: float, objective: Decimal | float | None, best_bound: Decimal | float | None) -> None:
        nonlocal started, state
        if (new_state := _state(objective, best_bound)) != state:
            started, state = time.monotonic() - elapsed, new_state

    def render() -> Text:
        return Text(f"{prefix}{time.monotonic() - started:6.1f} s  {state}", no_wrap=True)

    with Live(console=Console(stderr=True), get_renderable=render, transient=True, redirect_stdout=False):
        yield show


def _plain_lines(prefix: str) -> ShowProgress:
    shown = _state(None, None)

    def show(elapsed: float, objective: Decimal | float | None, best_bound: Decimal | float | None) -> None:
        nonlocal shown
        if (state := _state(objective, best_bound)) != shown:
            shown = state
            click.echo(f"{prefix}{elapsed:6.1f} s  {state}", err=True)

    return show


def _state(objective: Decimal | float | None, best_bound: Decimal | float | None) -> str:
    words = ["no schedule yet" if objective is None else f"schedule {figure(objective)}"]
    if best_bound is not None:
        words.append(f"bound {figure(best_bound)}")
        if objective:
            words.append(f"gap {percent(1 - float(best_bound) / float(objective))}")
    return "  ".join(words)


def _furnace_lines(furnace: FurnaceSchedule) -> list[str]:
    if not furnace.loads:
        return [f"Furnace {furnace.id}: idle", ""]
    rows = [("Load", "Start", "End", "Weight", "Pieces")]
    for number, load in enumerate(furnace.loads, 1):
        pieces = ", ".join(f"{item.quantity} x {item.product}" for item in load.items)
        rows.append((str(number), figure(load.start), figure(load.end), figure(load.weight), pieces))
    heading = f"Furnace {furnace.id}: ends at {figure(furnace.end)} h, {furnace.utilization:.1%} utilized"
    return [heading, *(f"  {line}" for line in table(rows, ">>>><")), ""]


def _summary(schedule: Schedule) -> list[str]:
    lines = []
    if schedule.parts:
        parts = [("Makespan", "Bound", "Area bound", "Pieces", "Part")]
        for part in schedule.parts:
            pieces = str(sum(part.quantities.values()))
            parts.append((figure(part.makespan), figure(part.best_bound), f"{part.area_bound:.3f}", pieces, part.name))
        lines += [*table(parts, ">>>><"), ""]
    solver = schedule.solver
    fallback = f" ({solver.fallback_reason})" if solver.fallback_reason else ""
    rows = [
        ("Makespan", f"{figure(schedule.makespan)} h"),
        ("Best bound", f"{figure(schedule.best_bound)} (gap {percent(schedule.gap)})"),
        ("Area bound", f"{schedule.area_bound:.3f}"),
        ("Status", f"{schedule.status}: {_STOP_REASONS[schedule.stop_reason]} after {schedule.solve_seconds:.1f} s"),
        ("Solver", f"{solver.name} {solver.version}{fallback}"),
    ]
    return lines + table(rows, "<<")
