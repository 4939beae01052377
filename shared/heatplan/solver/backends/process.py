"""The parent's side of the child processes. The clock is kept here: a child that does not stop is killed."""

import logging
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf
from multiprocessing.connection import Pipe
from pathlib import Path

from heatplan.solver.backends.model import Outcome
from heatplan.solver.backends.search import STOP, Bound, Crash, Ready, Reply, Solution, Task, UnavailableError

POLL_SECONDS = 0.01
_SECONDS_TO_STOP = 0.08
_SECONDS_TO_EXIT = 0.3

_log = logging.getLogger(__name__)


class _Child:
    def __init__(self, name: str) -> None:
        self.ready: Ready | None = None
        self._folder = Path(tempfile.gettempdir(), f"heatplan-{os.urandom(8).hex()}")  # made by the child if needed
        self._connection, theirs = Pipe()
        script = Path(__file__).with_name("launch.py")
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", script, name, str(theirs.fileno()), self._folder, *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # or importing numpy starts a thread for each core
            )
        except OSError as error:
            raise UnavailableError(f"cannot be started: {error}") from error
        finally:
            theirs.close()

    def send(self, message: Task | str) -> None:
        with suppress(OSError):  # `receive` reports a dead child
            self._connection.send(message)

    def receive(self) -> Reply | None:
        """The next reply, or None if there is none for a moment."""
        try:
            reply: Reply | None = self._connection.recv() if self._connection.poll(POLL_SECONDS) else None
        except (EOFError, OSError):
            reply = Crash("its process died")
        if isinstance(reply, UnavailableError):
            raise reply
        if isinstance(reply, Crash):
            _log.info("A MIP solver crashed: %s", reply.traceback)
        return reply

    def greet(self, should_stop: Callable[[], bool]) -> Ready | None:
        while self.ready is None and not should_stop():
            reply = self.receive()
            if isinstance(reply, Crash):
                raise UnavailableError(f"cannot be started: {reply.traceback.splitlines()[-1]}")
            if isinstance(reply, Ready):
                self.ready = reply
        return self.ready

    def close(self) -> None:
        """Let an idle child give its licence back."""
        if self.ready is not None:
            self._connection.close()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(_SECONDS_TO_EXIT)
        self.kill()

    def kill(self) -> None:
        if self.process.returncode is None:  # once reaped, its id may be another process's
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        self._connection.close()
        shutil.rmtree(self._folder, ignore_errors=True)


class ProcessPool:
    """One solver's children: as many as are ever asked to work at once."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._idle: list[_Child] = []
        self._closed = False
        self._lock = threading.Lock()

    def probe(self, should_stop: Callable[[], bool]) -> Ready | None:
        """Start the solver. Raises UnavailableError, or returns None if it has not answered by `should_stop`."""
        child = self._take()
        try:
            ready = child.greet(should_stop)
        except BaseException:
            child.kill()
            raise
        self._keep(child)
        return ready

    def solve(
        self,
        task: Task,
        should_stop: Callable[[], bool],
        on_solution: Callable[[Sequence[float]], object] | None,
        on_bound: Callable[[float], object] | None,
    ) -> Outcome:
        child = self._take()
        reusable = False
        try:
            if child.greet(should_stop) is None:
                reusable = True
                return Outcome("stopped")
            child.send(task)
            values, bound, kill_at = None, -inf, inf
            while time.monotonic() < kill_at:
                match child.receive():
                    case Outcome() as outcome:
                        reusable = True
                        return outcome
                    case Crash():
                        return Outcome("stopped", values)
                    case Solution() as solution:
                        values = solution.values
                        if on_solution:
                            on_solution(values)
                    case Bound() as proved:
                        bound = proved.value
                        if on_bound:
                            on_bound(bound)
                if kill_at == inf and should_stop():
                    child.send(STOP)
                    kill_at = time.monotonic() + _SECONDS_TO_STOP
            return Outcome("stopped", values, bound)
        finally:
            if reusable:
                self._keep(child)
            else:
                child.kill()

    def close(self) -> None:
        """End the idle children now, and each busy one when it returns."""
        with self._lock:
            self._closed = True
            idle, self._idle = self._idle, []
        for child in idle:
            child.close()

    def _take(self) -> _Child:
        with self._lock:
            while self._idle:
                child = self._idle.pop()
                if child.ready is None or child.process.poll() is None:
                    return child
                child.kill()
        return _Child(self.name)

    def _keep(self, child: _Child) -> None:
        with self._lock:
            if not self._closed:
                self._idle.append(child)
                return
        child.close()
