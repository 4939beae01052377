"""The child process, which runs one solver on one model after another.

It leads its own process group, out of reach of a terminal's Ctrl-C, and ends that group when the connection closes.
The system closes it however the parent dies.
"""

import os
import queue
import shutil
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from math import ceil, floor, isfinite
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from heatplan.solver.backends.model import Model, Outcome
from heatplan.solver.backends.search import Crash, Reply, Search, Solver, Task, UnavailableError

_SECONDS_TO_RELEASE_LICENCE = 0.25

_Tasks = queue.SimpleQueue[tuple[Task, threading.Event] | None]


def main(name: str, descriptor: int, folder: Path) -> None:
    connection: Connection[Any, Any] = Connection(descriptor)
    tasks: _Tasks = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(connection, tasks, folder), daemon=True).start()
    try:
        solver = _open(name, folder)
        try:
            connection.send(solver.ready)
            for task, stop in iter(tasks.get, None):
                connection.send(_solve(solver, task, stop, connection.send))
        finally:
            solver.close()
    except UnavailableError as error:
        connection.send(error)
    except Exception:
        connection.send(Crash(traceback.format_exc()))
    finally:
        _vanish(folder)


def _open(name: str, folder: Path) -> Solver:
    try:
        solver: Solver = import_module(f"heatplan.solver.backends.{name}").open_solver(folder)
    except (ImportError, OSError) as error:
        raise UnavailableError(f"cannot be started: {error}") from error
    return solver


def _solve(solver: Solver, task: Task, stop: threading.Event, send: Callable[[Reply], None]) -> Outcome:
    model = task.model
    _round_bounds(model)
    search = Search(task, stop, send)
    # Solvers disagree about these degenerate models, and some call them errors.
    ranges = zip(model.lows + model.row_lows, model.highs + model.row_highs, strict=True)
    if any(low > high for low, high in ranges):
        return search.outcome("infeasible")
    if not model.variable_count:
        return search.outcome("optimal" if search.found([]) else "infeasible")
    return search.outcome(solver.run(search))


def _round_bounds(model: Model) -> None:
    """Give integer variables whole bounds: CBC may otherwise return the fraction itself."""
    for variable, (low, high) in enumerate(zip(model.lows, model.highs, strict=True)):
        if model.is_integer[variable]:
            model.set_bounds(
                variable, ceil(low - 1e-9) if isfinite(low) else low, floor(high + 1e-9) if isfinite(high) else high
            )


def _listen(connection: "Connection[Any, Any]", tasks: _Tasks, folder: Path) -> None:
    stop = threading.Event()
    try:
        with suppress(EOFError, OSError):
            while True:
                message = connection.recv()
                if isinstance(message, Task):
                    stop = threading.Event()  # its own, so that a late STOP cannot hit the next task
                    tasks.put((message, stop))
                else:
                    stop.set()
        stop.set()
        tasks.put(None)
        time.sleep(_SECONDS_TO_RELEASE_LICENCE)
    finally:
        _vanish(folder)


def _vanish(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    os.killpg(os.getpid(), signal.SIGKILL)
