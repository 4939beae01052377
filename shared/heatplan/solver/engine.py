"""The default solver: a greedy schedule, the pattern LP's bound, then stages that close the gap side by side."""

import functools
import math
import random
from collections.abc import Callable, Iterator
from decimal import Decimal

import numpy as np

from heatplan.errors import SolveError
from heatplan.limits import Limits
from heatplan.problem import Problem
from heatplan.solver.bounds import simple_bound
from heatplan.solver.counts.balancing import balance_best
from heatplan.solver.counts.diving import dive_on_counts
from heatplan.solver.counts.master import Master, Row
from heatplan.solver.counts.proving import prove_suspected, prove_unprompted
from heatplan.solver.counts.seeking import seek_counts
from heatplan.solver.incumbent import Incumbent
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.lanes import Stage, take_turns
from heatplan.solver.ordered import engine as ordered
from heatplan.solver.patterns.cells import Cells, leaders
from heatplan.solver.patterns.cuts import cut_at, level_cuts, makespan_bound
from heatplan.solver.patterns.relaxation import Relaxation
from heatplan.solver.run import Plan, Run

_LP_KINDS, _LP_CELLS = 3000, 6000
_MASTER_CELLS = 400
_MOST_TICKS = 2**60  # what the kernels can add up
_MOST_LANES = 8  # each holds LPs of its own


def optimise(run: Run) -> None:
    instance = Instance(run.problem)
    if instance.outlook.order_matters:
        ordered.optimise(run, instance)
        return
    run.raise_bound(instance.hours(simple_bound(instance)))
    run.offer(instance.plan(_construct(instance, run.limits)))
    best = Incumbent(instance, run)
    if run.done() or best.makespan * len(best.layout) > _MOST_TICKS:
        return
    cells = _cells_if_few(instance)
    master = Master(cells) if cells is not None and len(cells) <= _MASTER_CELLS else None
    lanes = min(run.threads, _MOST_LANES)
    run.side_by_side(*(functools.partial(_run_lane, lane, lanes, best, cells, master) for lane in range(lanes)))


def greedy_plan(problem: Problem, limits: Limits) -> Plan:
    instance = Instance(problem)
    return instance.plan(_construct(instance, limits))


def bound_quickly(problem: Problem, should_stop: Callable[[], bool]) -> Decimal:
    """The simple bounds, and the pattern LP's as far as it gets."""
    instance = Instance(problem)
    bound: float = simple_bound(instance)
    if (cells := _cells_if_few(instance)) is not None:
        bound = max([bound, *(makespan_bound(cells, cut) for cut in Relaxation(cells).generate(should_stop))])
    return instance.hours(math.ceil(bound))


def _construct(instance: Instance, limits: Limits) -> Layout:
    opens, turnaround = np.array([(own.opens, own.turnaround) for own in instance.classes], float)[instance.class_of].T
    loads = instance.shop.construct(instance.class_of, opens.copy(), turnaround.copy(), 3 * limits.loads)
    if loads is None:
        raise SolveError("too_large", f"the schedule would need far more loads than {limits.describe('loads')}")
    layout: Layout = [[] for _ in instance.class_of]
    for furnace, pattern in loads:
        layout[furnace].append(pattern)
    return layout


def _cells_if_few(instance: Instance) -> Cells | None:
    levels = leaders(instance)
    few = len(levels) <= _LP_KINDS and len(np.unique(levels)) * len(instance.classes) <= _LP_CELLS
    return Cells(instance) if few else None


def _run_lane(lane: int, lanes: int, best: Incumbent, cells: Cells | None, master: Master | None) -> None:
    """The first lane has the pattern LP and the last has the back end. All of them search."""
    rng = random.Random(best.run.seed * _MOST_LANES + lane)
    shares: dict[Stage, float] = {}
    if cells is not None and lane == 0:
        shares[_relax_and_dive(best, cells, master, rng)] = 1
    shares[balance_best(best, rng)] = 0.1
    if master is not None:
        shares[_once_relaxed(master, seek_counts(master, best, rng))] = 2
        if lane == lanes - 1:
            shares[_once_relaxed(master, prove_suspected(master, best, rng))] = 20
            shares[_once_relaxed(master, prove_unprompted(master, best, rng))] = 0.5
    take_turns(shares, best.run.done)


def _relax_and_dive(best: Incumbent, cells: Cells, master: Master | None, rng: random.Random) -> Stage:
    lp = Relaxation(cells)
    lp.add_patterns(cells.loads(best.layout))
    tightest = cut_at(cells, best.instance.tonne_hours())
    for cut in lp.generate(best.run.done):
        tightest = max(tightest, cut, key=functools.partial(makespan_bound, cells))
        best.raise_bound(makespan_bound(cells, tightest))
    if master is not None:
        for cut in level_cuts(cells):
            if best.run.done():
                return
            master.level_rows.append(Row.of_cut(cut))
        master.packing_rows.append(Row.of_cut(tightest))
    yield True
    yield from dive_on_counts(lp, cells, best, rng)


def _once_relaxed(master: Master, stage: Stage) -> Iterator[bool]:
    while not master.packing_rows:
        yield False
    yield from stage
