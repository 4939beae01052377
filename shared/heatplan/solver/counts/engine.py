"""The solver for problems in which order does not matter: a greedy schedule, then stages that close the gap."""

import functools
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from heatplan.errors import SolveError
from heatplan.limits import Limits
from heatplan.solver.counts.balancing import balance_best
from heatplan.solver.counts.bounds import bound_from_cut, least_makespan_and_cost, simple_bound
from heatplan.solver.counts.incumbent import Incumbent
from heatplan.solver.counts.master import Master, Row
from heatplan.solver.counts.nudging import nudge_counts
from heatplan.solver.counts.proving import prove_suspected, prove_the_best, prove_unprompted
from heatplan.solver.counts.rediving import dive_on_everything, dive_repeatedly
from heatplan.solver.counts.seeking import seek_counts
from heatplan.solver.counts.trimming import trim
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import ShouldStop
from heatplan.solver.lanes import Stage, take_turns
from heatplan.solver.patterns.cells import Cells, leaders
from heatplan.solver.patterns.cuts import Cut, cut_at, level_cuts
from heatplan.solver.patterns.relaxation import Relaxation
from heatplan.solver.run import Run
from heatplan.solver.scoring import Scoring
from heatplan.solver.search import search_stage

_LP_KINDS, _LP_CELLS = 3000, 6000
_MASTER_CELLS, _MASTER_LEVELS = 400, 80
_SMALL_MASTER_CELLS = 50  # beyond this, a search of the whole master seldom ends
_FEW_KINDS = 40  # a dive takes milliseconds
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
        lanes = _Lanes(best, cells, min(run.threads, _MOST_LANES))
        run.side_by_side(*(functools.partial(lanes.run, lane) for lane in range(lanes.count)))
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


@dataclass
class _Lanes:
    """The first lane solves the pattern LP, and the last has the back end. All of them search."""

    best: Incumbent
    cells: Cells | None
    count: int
    master: Master | None = field(init=False)
    cut: Cut | None = None  # the pattern LP's, once it is solved

    def __post_init__(self) -> None:
        has_master = (
            self.cells is not None
            and len(self.cells) <= _MASTER_CELLS
            and len(set(self.cells.leader)) <= _MASTER_LEVELS
        )
        self.master = Master(self.cells, self.best.scoring) if self.cells is not None and has_master else None

    def run(self, lane: int) -> None:
        rng = random.Random(self.best.run.seed * _MOST_LANES + lane)
        take_turns(dict(self._stages(lane, rng)), self._between_turns)

    def _stages(self, lane: int, rng: random.Random) -> Iterator[tuple[Stage, float]]:
        """Each with its share of the lane's time, which follows from the problem's size and shape."""
        best, cells, master = self.best, self.cells, self.master
        is_small = master is not None and len(master.cells) <= _SMALL_MASTER_CELLS
        search = search_stage(best.instance, best.run, rng, current=lambda: best.layout, offer=best.offer)
        yield search, 0.3 if is_small else 1.5
        yield balance_best(best, rng), 0.1
        if cells is not None:
            # A dive is at its best where no hours have to be weighed between classes, and the master where they have.
            diving = 2 if len(best.instance.classes) == 1 else 0.2
            yield self._dive(cells, rng), diving
            if lane == 0:
                yield self._relax(cells, rng), 3 if len(best.instance.products) <= _FEW_KINDS else max(diving, 0.5)
        if master is not None:
            yield self._with_cuts(master, seek_counts(master, best, rng)), 1.5 if is_small else 0.2
            yield self._with_cuts(master, nudge_counts(master, best, rng)), 0.7 if is_small else 1.5
            if lane == self.count - 1:
                yield self._with_cuts(master, prove_the_best(master, best, rng)), 20
                yield (
                    self._with_cuts(master, prove_suspected(master, best, rng)),
                    self.count * (0.7 if is_small else 0.2),
                )
                yield self._with_cuts(master, prove_unprompted(master, best, rng)), 0.15

    def _between_turns(self) -> bool:
        self.best.publish_if_due()
        return self.best.run.done()

    def _relax(self, cells: Cells, rng: random.Random) -> Stage:
        best = self.best
        lp = Relaxation(cells, best.scoring, best.scoring.makespan(best.layout))
        lp.add_patterns(cells.loads(best.layout))
        cut = cut_at(cells, best.instance.tonne_hours())
        best.raise_bound(bound_from_cut(cells, best.scoring, cut))
        for priced in lp.generate(best.run.done):
            best.raise_bound(bound_from_cut(cells, best.scoring, priced))
            cut = priced if priced.demand > 0 else cut
        self.cut = cut
        if self.master is not None:
            self.master.shortest, self.master.cheapest = least_makespan_and_cost(best.instance, best.scoring)
            for level_cut in level_cuts(cells):
                if best.run.done():
                    return
                self.master.level_rows.append(Row.of_cut(level_cut))
            self.master.packing_rows.append(Row.of_cut(cut))
        yield True
        yield from dive_on_everything(cells, best, lp.patterns, rng)

    def _dive(self, cells: Cells, rng: random.Random) -> Stage:
        while self.cut is None:
            yield False
        yield from dive_repeatedly(cells, self.best, self.cut, rng)

    @staticmethod
    def _with_cuts(master: Master, stage: Stage) -> Iterator[bool]:
        while not master.packing_rows:
            yield False
        yield from stage
