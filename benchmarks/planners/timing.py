"""One row of the benchmark's table."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Timing(NamedTuple):
    step: str
    seconds: list[float]  # of each run
    target: float | None = None


def timed(action: Callable[[], object], repeats: int) -> list[float]:
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - started)
    return seconds
