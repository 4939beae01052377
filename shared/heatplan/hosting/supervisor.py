"""Keeps child processes running, and leaves none behind."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from types import FrameType
from typing import Self

from heatplan.errors import HeatplanError

START_SECONDS = 120  # Redis may have a long file to replay
STOP_SECONDS = 15
RESTART_SECONDS = 1

_PR_SET_PDEATHSIG = 1

logger = logging.getLogger(__name__)


class StartError(HeatplanError):
    """A part of the service did not come up."""


class _StopRequestedError(Exception):
    pass


@dataclass(frozen=True)
class Program:
    name: str
    command: Sequence[str]
    env: Mapping[str, str] = field(default_factory=dict, repr=False)
    pass_fds: Sequence[int] = ()


class Supervisor:
    """A context that ends quietly on SIGINT, SIGTERM or SIGHUP, and then stops its programs, the latest first."""

    def __init__(self) -> None:
        self._children: list[tuple[Program, subprocess.Popen[bytes]]] = []
        self._stop_requested = False

    def __enter__(self) -> Self:
        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
            numbers.append(signal.SIGHUP)
        self._old_handlers = {number: signal.signal(number, self._request_stop) for number in numbers}
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        for program, process in reversed(self._children):
            process.terminate()
            try:
                process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                logger.warning("%s did not stop, and is killed", program.name)
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        for number, handler in self._old_handlers.items():
            signal.signal(number, handler)
        return isinstance(error, _StopRequestedError)

    def start(self, program: Program) -> None:
        self._children.append((program, _spawn(program)))

    def wait_until(self, is_ready: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not is_ready():
            for program, process in self._children:
                if process.poll() is not None:
                    raise StartError(f"{program.name} exited with status {process.returncode} while starting.")
            if time.monotonic() > deadline:
                raise StartError(f"{what} was not ready after {START_SECONDS} s.")
            self._pause(0.02)

    def keep_running(self) -> None:
        """Restart whatever exits, until told to stop."""
        while True:
            self._pause(0.1)
            for position, (program, process) in enumerate(self._children):
                if process.poll() is not None:
                    logger.warning("%s exited with status %d, and is restarted", program.name, process.returncode)
                    self._pause(RESTART_SECONDS)
                    self._children[position] = (program, _spawn(program))

    def _request_stop(self, _number: int, _frame: FrameType | None) -> None:
        # Only a flag: an exception raised here could fall between starting a child and noting it down.
        self._stop_requested = True

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)
        if self._stop_requested:
            raise _StopRequestedError


def _spawn(program: Program) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            program.command,
            env={**os.environ, **program.env},
            pass_fds=program.pass_fds,
            stdin=subprocess.DEVNULL,
            start_new_session=True,  # so that Ctrl-C reaches only the supervisor, which knows the order
            preexec_fn=_stop_with_parent if sys.platform == "linux" else None,
        )
    except OSError as error:
        raise StartError(f"{program.name} cannot be started: {error}") from error


def _stop_with_parent() -> None:
    """Covers a supervisor that is killed outright."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
