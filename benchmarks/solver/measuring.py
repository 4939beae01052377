"""Runs a Python module in a process of its own, and watches it from outside."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

ROOT = Path(__file__).parents[2]

_SAMPLE_SECONDS = 0.02
_SAMPLES_PER_CENSUS = 5  # finding descendants reads the whole process table, which takes CPU from the contestant

Lines = list[tuple[float, str]]  # each with the seconds from the start of the process to its arrival


@dataclass(frozen=True)
class Measurement:
    output: Lines
    errors: Lines
    seconds: float
    peak_megabytes: float
    failure: str | None  # None after an exit status of 0


def measure(module: str, *arguments: object, patience: float) -> Measurement:
    """The process and its descendants are killed after `patience` seconds."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    pipe = subprocess.PIPE
    started = time.monotonic()
    with (
        subprocess.Popen(command, cwd=ROOT, env=_environment(), stdout=pipe, stderr=pipe, text=True) as process,
        ThreadPoolExecutor() as readers,
    ):
        output, errors = (readers.submit(_stamp, stream, started) for stream in (process.stdout, process.stderr))
        peak = _watch(process, started + patience)
        seconds = time.monotonic() - started
    failure = None
    if process.returncode and seconds >= patience:
        failure = f"killed after {patience:g} s"
    elif process.returncode:
        failure = errors.result()[-1][1] if errors.result() else f"exit status {process.returncode}"
    return Measurement(output.result(), errors.result(), seconds, peak / 1e6, failure)


def _environment() -> dict[str, str]:
    """Default settings, and a Gurobi that finds no licence even where there is one."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("HEATPLAN_")}
    return {**kept, "GRB_LICENSE_FILE": os.devnull}


def _stamp(stream: IO[str] | None, started: float) -> Lines:
    return [(time.monotonic() - started, line.rstrip()) for line in stream or ()]


def _watch(process: subprocess.Popen[str], deadline: float) -> int:
    """Wait for the end of the process. Returns the most bytes that it and its descendants held at one time."""
    root = psutil.Process(process.pid)
    tree, peak, samples = {root}, 0, 0
    try:
        while process.poll() is None and time.monotonic() < deadline:
            if samples % _SAMPLES_PER_CENSUS == 0:
                tree = {member for member in tree if member.is_running()} | _descendants(root)
            peak = max(peak, sum(map(_resident_bytes, tree)))
            samples += 1
            time.sleep(_SAMPLE_SECONDS)
    finally:  # whatever is left would take cores from the next contestant
        for member in tree | _descendants(root):
            with suppress(psutil.Error):
                member.kill()
    return peak


def _descendants(root: psutil.Process) -> set[psutil.Process]:
    try:
        return set(root.children(recursive=True))
    except psutil.Error:
        return set()


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0
