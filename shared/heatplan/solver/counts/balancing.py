"""Ends a schedule sooner by moving whole loads between furnaces."""

import functools
import random
from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from heatplan.solver.counts.dealing import Dealing, deal_longest_first
from heatplan.solver.counts.incumbent import Incumbent
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.shop import Pattern
from heatplan.solver.lanes import Stage, efforts

_STEPS_PER_FURNACE = 100
_MOST_FAILURES = 2  # in one bisection; a failure takes far longer than a success


def balance_best(best: Incumbent, rng: random.Random) -> Stage:
    """Keep dealing the best schedule's loads anew. Where every load is one piece, that is the whole problem."""
    if len(best.layout) == 1:
        return
    for effort in efforts():
        yield balance(best, list(best.loads(best.layout)), effort, rng)


def balance(best: Incumbent, owned: Sequence[tuple[int, Pattern]], effort: int, rng: random.Random) -> bool:
    """Offer the best dealing found for these loads, given with their classes. False if none could beat the best."""
    instance, scoring = best.instance, best.scoring
    cost = scoring.cost(owned)

    def to_beat() -> int:
        return scoring.deadline(best.value - 1, cost) + 1

    low = max(_even_end(instance, owned), scoring.deadline(best.bound, cost))
    if low >= to_beat():
        return False
    hosts = functools.cache(functools.partial(_hosts, instance))
    bookings = [(instance.ticks_of(pattern, own), hosts(pattern, own)) for own, pattern in owned]
    furnaces, end = deal_longest_first(instance, bookings)
    failures = 0
    deadline = min(end, to_beat()) - 1
    while low <= deadline and failures < _MOST_FAILURES and not best.run.done():
        dealing = Dealing(instance, bookings, deadline)
        packed = dealing.shop.pack(
            dealing.cells,
            dealing.proposal(furnaces),
            dealing.prices,
            patience=effort * _STEPS_PER_FURNACE * len(best.layout),
            seed=rng.getrandbits(62),
            should_stop=best.run.done,
        )
        if packed is None:
            low, failures = deadline + 1, failures + 1
        else:
            furnaces, end = dealing.furnaces(packed), deadline
        deadline = (low + min(end, to_beat()) - 1) // 2
    layout: Layout = [[] for _ in best.layout]
    for furnace, (_, pattern) in zip(furnaces, owned, strict=True):
        layout[furnace].append(pattern)
    best.offer(layout)
    return True


def _even_end(instance: Instance, owned: Sequence[tuple[int, Pattern]]) -> int:
    """No dealing of these loads ends sooner."""
    ticks = [instance.ticks_of(pattern, own) for own, pattern in owned]
    return min(own.opens for own in instance.classes) + max(-(-sum(ticks) // len(instance.class_of)), *ticks)


def _hosts(instance: Instance, pattern: Pattern, own: int) -> tuple[int, ...]:
    """The classes that can run a load just as its own does."""
    terms = attrgetter("turnaround", "hourly_cost")
    able = np.flatnonzero(instance.shop.holders(pattern)).tolist()
    return tuple(other for other in able if terms(instance.classes[other]) == terms(instance.classes[own]))
