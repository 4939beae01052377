"""The solver for problems in which order does not matter: a greedy schedule, then stages that close the gap."""

import functools
import random
from decimal import Decimal

import numpy as np

from heatplan.errors import SolveError
from heatplan.limits import Limits
from heatplan.solver.counts.bounds import bound_from_cut, simple_bound
from heatplan.solver.counts.incumbent import Incumbent
from heatplan.solver.counts.lineup import Lineup
from heatplan.solver.counts.trimming import trim
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import ShouldStop
from heatplan.solver.lanes import take_turns
from heatplan.solver.patterns.cells import Cells, leaders
from heatplan.solver.patterns.relaxation import Relaxation
from heatplan.solver.run import Run
from heatplan.solver.scoring import Scoring

_LP_KINDS, _LP_CELLS = 3000, 6000
_TRIMMED_LOADS, _TRIM_SECONDS = 2000, 0.1
_MOST_TICKS = 2**60  # what the kernels can add up
_MOST_LANES = 8  # each holds LPs of its own


def optimise(run: Run, instance: Instance) -> None:
    scoring = Scoring(instance)
    bound = simple_bound(instance, scoring)
    if bound <= scoring.worst:
        run.raise_bound(scoring.objective(bound))
    if run.plan is None:
        best = Incumbent(instance, scoring, run, greedy_layout(instance, run.limits))
    else:
        best = Incumbent(instance, scoring, run, instance.layout(run.plan))
        best.offer(greedy_layout(instance, run.limits))
    best.raise_bound(bound)
    cells = _cells_if_few(instance)
    if not run.done() and scoring.latest <= _MOST_TICKS:
        lanes = min(run.threads, _MOST_LANES)
        lineup = Lineup(best, cells, lanes)
        run.side_by_side(*(functools.partial(_run_lane, lineup, best, lane) for lane in range(lanes)))
    if cells is not None and run.stop_reason != "cancelled" and sum(map(len, best.layout)) <= _TRIMMED_LOADS:
        trim(cells, best, _TRIM_SECONDS, random.Random(run.seed))
    best.publish()


def greedy_layout(instance: Instance, limits: Limits) -> Layout:
    opens, turnaround = np.array([(own.opens, own.turnaround) for own in instance.classes], float)[instance.class_of].T
    loads = instance.shop.construct(instance.class_of, opens.copy(), turnaround.copy(), 3 * limits.loads)
    if loads is None:
        raise SolveError("too_large", f"the schedule would need far more loads than {limits.describe('loads')}")
    layout: Layout = [[] for _ in instance.class_of]
    for furnace, pattern in loads:
        layout[furnace].append(pattern)
    return layout


def bound_quickly(instance: Instance, should_stop: ShouldStop) -> Decimal:
    """The simple bound, and the pattern LP's as far as it gets."""
    scoring = Scoring(instance)
    bound = simple_bound(instance, scoring)
    if (cells := _cells_if_few(instance)) is not None:
        cuts = Relaxation(cells, scoring, scoring.latest).generate(should_stop)
        bound = max([bound, *(bound_from_cut(cells, scoring, cut) for cut in cuts)])
    return scoring.objective(bound)


def _cells_if_few(instance: Instance) -> Cells | None:
    levels = leaders(instance)
    few = len(levels) <= _LP_KINDS and len(np.unique(levels)) * len(instance.classes) <= _LP_CELLS
    return Cells(instance) if few else None


def _run_lane(lineup: Lineup, best: Incumbent, lane: int) -> None:
    def between_turns() -> bool:
        best.publish_if_due()
        return best.run.done()

    rng = random.Random(best.run.seed * _MOST_LANES + lane)
    take_turns(dict(lineup.stages(lane, rng)), between_turns)
