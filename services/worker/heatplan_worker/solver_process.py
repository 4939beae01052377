"""The worker's handle on a process that runs `solving`."""

import os
import signal
import socket
import struct
import subprocess
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import cast

import psutil

from heatplan_worker.messages import Notice, Order

# A process that stalls this long in the middle of a message is lost.
_TRANSFER_SECONDS = 20


class SolverLostError(Exception):
    """The solver process has died or frozen."""


class SolverProcess:
    """It imports the solver as soon as it is made, so that no job waits for that."""

    def __init__(self, module: str = "heatplan_worker.solving") -> None:
        ours, theirs = socket.socketpair()
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            ours.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", _TRANSFER_SECONDS, 0))
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                start_new_session=True,  # its own process group, so that one signal also ends the back ends
            )
        self._connection = Connection(ours.detach())

    @property
    def is_alive(self) -> bool:
        # Between jobs it sends nothing, so whatever can be read is the end of the stream.
        return not self._connection.closed and not self._connection.poll()

    def memory_bytes(self) -> int:
        """Resident memory, with that of the back ends that it started.

        An rlimit cannot stand in for this: it is for each process alone, and counts what threads reserve but never use.
        """
        total = 0
        with suppress(psutil.Error):
            root = psutil.Process(self._process.pid)
            for process in (root, *root.children(recursive=True)):
                with suppress(psutil.Error):
                    total += process.memory_info().rss
        return total

    def send(self, order: Order) -> None:
        try:
            self._connection.send(order)
        except OSError as error:
            raise SolverLostError from error

    def receive(self, timeout: float) -> Notice | None:
        try:
            return cast(Notice, self._connection.recv()) if self._connection.poll(timeout) else None
        except (EOFError, OSError) as error:
            raise SolverLostError from error

    def kill(self) -> None:
        if self._connection.closed:
            return
        # Nothing has waited for the process yet, so its group's id cannot have passed to another.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._connection.close()
