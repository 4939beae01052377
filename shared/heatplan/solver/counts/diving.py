"""Branch and price on the counts of the pattern LP. It needs no cuts, so it suits many levels and many kinds."""

import heapq
import itertools
import math
import random
from dataclasses import dataclass

import numpy as np

from heatplan.solver.counts.balancing import balance
from heatplan.solver.counts.filling import fill_by_search, round_loads
from heatplan.solver.incumbent import Incumbent
from heatplan.solver.kernels.library import Floats
from heatplan.solver.lanes import Stage
from heatplan.solver.patterns.cells import Cells
from heatplan.solver.patterns.lp import INFINITY
from heatplan.solver.patterns.relaxation import Relaxation

_WHOLE = 1e-4
_MOST_NODES = 2000  # kept for later


@dataclass(frozen=True, eq=False)
class _Node:
    low: Floats
    high: Floats

    def children(self, cell: int, count: float) -> tuple["_Node", "_Node"]:
        """The nearer first."""
        down, up = _Node(self.low, self.high.copy()), _Node(self.low.copy(), self.high)
        down.high[cell], up.low[cell] = math.floor(count), math.ceil(count)
        return (down, up) if count % 1 < 0.5 else (up, down)


def dive_on_counts(lp: Relaxation, cells: Cells, best: Incumbent, rng: random.Random) -> Stage:
    """Round the counts from the longest level down, each the cheaper way. Then go back to the best way not taken."""
    order = itertools.count()
    root = _Node(np.full(len(cells), -INFINITY), np.full(len(cells), INFINITY))
    waiting = [(0.0, 0, root)]
    effort = 1
    while waiting and _could_improve(waiting[0][0], best):
        node = heapq.heappop(waiting)[2]
        makespan = _solve(lp, node, best)
        while _could_improve(makespan, best):
            fractional = np.flatnonzero(np.abs(lp.cumulative - np.rint(lp.cumulative)) > _WHOLE)
            if not len(fractional):
                if not _fill(lp, cells, best, effort, rng):
                    effort += 1
                break
            nearer, other = node.children(fractional[-1], lp.cumulative[fractional[-1]])
            if_nearer = _solve(lp, nearer, best)
            if if_nearer <= makespan + _WHOLE:
                node, makespan, left = nearer, if_nearer, (if_nearer, other)
            elif (if_other := _solve(lp, other, best)) < if_nearer:
                node, makespan, left = other, if_other, (if_nearer, nearer)
            else:
                node, makespan, left = nearer, _solve(lp, nearer, best), (if_other, other)
            if _could_improve(left[0], best) and len(waiting) < _MOST_NODES:
                heapq.heappush(waiting, (left[0], next(order), left[1]))
            yield True
        yield True


def _could_improve(makespan: float, best: Incumbent) -> bool:
    return makespan <= best.makespan - 1 + _WHOLE


def _solve(lp: Relaxation, node: _Node, best: Incumbent) -> float:
    lp.bound_counts(node.low, node.high)
    for _ in lp.generate(best.run.done):
        pass
    return lp.makespan if lp.solved and lp.shortfall < 1e-9 else math.inf


def _fill(lp: Relaxation, cells: Cells, best: Incumbent, effort: int, rng: random.Random) -> bool:
    instance = best.instance
    proposal = round_loads(lp, cells.counts(np.rint(lp.cumulative).astype(np.int64)))
    loads = fill_by_search(best.run, instance.shop, cells.table, proposal, instance.tonne_hours(), effort, rng)
    if loads:
        balance(best, ((int(cells.furnace_class[cell]), [pattern]) for cell, pattern in loads), 1, rng)
    return loads is not None
