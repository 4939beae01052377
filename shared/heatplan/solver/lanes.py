"""Shares a thread's time between stages.

A stage is a generator that does a little work between yields, and yields whether it had anything to do.
"""

import time
from collections.abc import Callable, Iterator, Mapping

Stage = Iterator[bool]

_HEAD_START_SECONDS = 0.05  # stages with large shares have the first turns
_IDLE_SECONDS = 0.005


def take_turns(shares: Mapping[Stage, float], should_stop: Callable[[], bool]) -> None:
    """Always advance the stage that is furthest behind its share, until all have ended."""
    spent = {stage: _HEAD_START_SECONDS / share for stage, share in shares.items()}
    while spent and not should_stop():
        for stage in sorted(spent, key=spent.__getitem__):
            began = time.monotonic()
            worked = next(stage, None)
            if worked is None:
                del spent[stage]
                break
            if worked:
                # A stage that was idle meanwhile saves up no claim on the future.
                spent = {other: max(seconds, spent[stage]) for other, seconds in spent.items()}
                spent[stage] += (time.monotonic() - began) / shares[stage]
                break
        else:
            time.sleep(_IDLE_SECONDS)


def efforts() -> Iterator[int]:
    """Luby's sequence 1, 1, 2, 1, 1, 2, 4, ...: how long to try, where short tries are lucky and long ones thorough."""
    turn, effort = 1, 1
    while True:
        yield effort
        turn, effort = (turn + 1, 1) if turn & -turn == effort else (turn, 2 * effort)
