"""Which stages run in which lane, and for what share of its time. That follows from the problem's size and shape."""

import functools
import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from heatplan.solver.counts.balancing import balance_best
from heatplan.solver.counts.bounds import bound_from_cut, least_makespan_and_cost
from heatplan.solver.counts.incumbent import Incumbent
from heatplan.solver.counts.master import Master, Row
from heatplan.solver.counts.nudging import nudge_counts
from heatplan.solver.counts.proving import prove_suspected, prove_the_best, prove_unprompted
from heatplan.solver.counts.rediving import dive_on_everything, dive_repeatedly
from heatplan.solver.counts.seeking import seek_counts
from heatplan.solver.kernels.shop import Tagged
from heatplan.solver.lanes import Stage
from heatplan.solver.patterns.cells import Cells
from heatplan.solver.patterns.cuts import cut_at, level_cuts
from heatplan.solver.patterns.relaxation import Relaxation
from heatplan.solver.search import search_stage

_MASTER_CELLS, _MASTER_LEVELS = 400, 80  # beyond these, cuts close in too slowly
_SMALL_MASTER_CELLS = 50  # beyond this, a search of the whole master seldom ends
_FEW_KINDS = 40  # a dive on everything takes milliseconds


class Lineup:
    """The first lane solves the pattern LP, and the last has the back end. All of them search.

    `cells` is None where there would be too many for an LP.
    """

    def __init__(self, best: Incumbent, cells: Cells | None, lanes: int) -> None:
        self._best, self._cells, self._lanes = best, cells, lanes
        self._master: Master | None = None
        self._lp_patterns: Sequence[Tagged] | None = None  # once the LP is solved
        if cells is not None:
            self._cut = cut_at(cells, best.instance.tonne_hours())
            if len(cells) <= _MASTER_CELLS and len(np.unique(cells.leader)) <= _MASTER_LEVELS:
                self._master = Master(cells, best.scoring, *least_makespan_and_cost(best.instance, best.scoring))

    def stages(self, lane: int, rng: random.Random) -> Iterator[tuple[Stage, float]]:
        best, cells, master = self._best, self._cells, self._master
        is_small = master is not None and len(master.cells) <= _SMALL_MASTER_CELLS
        search = search_stage(best.instance, best.run, rng, current=lambda: best.layout, offer=best.offer)
        yield search, 0.3 if is_small else 1.5
        yield balance_best(best, rng), 0.1
        if cells is None:
            return

        # A dive is at its best where no hours have to be weighed between classes, and the master where they have.
        diving = 2 if len(best.instance.classes) == 1 else 0.2
        yield self._after_the_lp(lambda: dive_repeatedly(cells, best, self._cut, rng)), diving
        if lane == 0:
            yield self._solve_the_lp(cells), 4
            first_dive = self._after_the_lp(lambda: dive_on_everything(cells, best, self._lp_patterns or (), rng))
            yield first_dive, 3 if len(best.instance.products) <= _FEW_KINDS else 2 * diving
        if master is None:
            return

        shares = {seek_counts: 1.5, nudge_counts: 0.7} if is_small else {seek_counts: 0.2, nudge_counts: 1.5}
        if lane == self._lanes - 1:
            suspected = self._lanes * (0.7 if is_small else 0.2)
            shares |= {prove_the_best: 20, prove_suspected: suspected, prove_unprompted: 0.15}
        for stage, share in shares.items():
            yield self._after_the_lp(functools.partial(stage, master, best, rng)), share

    def _solve_the_lp(self, cells: Cells) -> Stage:
        best = self._best
        best.raise_bound(bound_from_cut(cells, best.scoring, self._cut))
        lp = Relaxation(cells, best.scoring, best.scoring.makespan(best.layout))
        lp.add_patterns(cells.loads(best.layout))
        for cut in lp.generate(best.run.done):
            if cut.demand > 0:
                self._cut = cut
                best.raise_bound(bound_from_cut(cells, best.scoring, cut))
            yield True
        if self._master is not None:
            self._master.packing_rows.append(Row.of_cut(self._cut))
            for cut in level_cuts(cells):
                self._master.level_rows.append(Row.of_cut(cut))
                yield True
        self._lp_patterns = lp.patterns

    def _after_the_lp(self, stage: Callable[[], Stage]) -> Stage:
        while self._lp_patterns is None:
            yield False
        yield from stage()
