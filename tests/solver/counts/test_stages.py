"""Each stage on its own, so that no other can make up for it."""

import itertools
import random
from collections import Counter
from contextlib import closing
from decimal import Decimal

import numpy as np
import pytest

from heatplan.problem import Furnace, Problem, Product
from heatplan.request import Options
from heatplan.solver.backends import select_backend
from heatplan.solver.counts.balancing import balance_best
from heatplan.solver.counts.bounds import bound_from_cut, simple_bound
from heatplan.solver.counts.diving import Dive
from heatplan.solver.counts.engine import greedy_layout, optimise
from heatplan.solver.counts.examiner import Examiner, Scheduled
from heatplan.solver.counts.filling import Unfilled, fill_exactly
from heatplan.solver.counts.goals import Goal
from heatplan.solver.counts.incumbent import Incumbent
from heatplan.solver.counts.master import Exclusion, Master, Row
from heatplan.solver.counts.nudging import nudge_counts
from heatplan.solver.counts.proving import prove_unprompted
from heatplan.solver.counts.rediving import dive_repeatedly
from heatplan.solver.counts.seeking import seek_counts
from heatplan.solver.counts.trimming import trim
from heatplan.solver.instance import Instance
from heatplan.solver.patterns.cells import Cells
from heatplan.solver.patterns.cuts import cut_at, level_cuts
from heatplan.solver.patterns.relaxation import Relaxation
from heatplan.solver.run import Run
from heatplan.solver.scoring import Scoring
from tests.solver.brute_force import optimal_makespan, tiny_problem
from tests.solver.problems import example

TINY = [(seed, places) for places in (0, 2) for seed in range(15)]


@pytest.fixture(scope="module")
def backend():
    with closing(select_backend("highs")) as backend:
        yield backend


class Bench:
    def __init__(self, problem, backend, *, one_piece_a_load=False):
        self.run, self.rng = Run(problem, Options(threads=1), backend), random.Random(0)
        self.instance = instance = Instance(problem)
        self.scoring, self.cells = Scoring(instance), Cells(instance)
        layout = greedy_layout(instance, self.run.limits)
        if one_piece_a_load:
            layout = [[((kind, 1),) for load in loads for kind, n in load for _ in range(n)] for loads in layout]
        self.best = Incumbent(instance, self.scoring, self.run, layout)
        self.cut = cut_at(self.cells, instance.tonne_hours())
        self.master = Master(self.cells, self.scoring)
        self.master.level_rows += map(Row.of_cut, level_cuts(self.cells))
        self.master.packing_rows.append(Row.of_cut(self.cut))

    def advance(self, stage, until, steps=5000):
        assert until() or any(until() for _ in itertools.islice(stage, steps))

    def examine(self, counts, deadline):
        examiner = Examiner(self.master, self.best, self.rng)
        return examiner.examine(np.array(counts), Goal(deadline, 0), 4, exactly=True)


def plain_problem(capacities, products):
    """Products are (weight, duration, quantity)."""
    return Problem(
        tuple(Furnace(f"F{n}", Decimal(capacity)) for n, capacity in enumerate(capacities)),
        tuple(Product(f"P{n}", Decimal(w), Decimal(t), quantity) for n, (w, t, quantity) in enumerate(products)),
    )


@pytest.mark.parametrize(("seed", "places"), TINY)
def test_no_prices_give_a_bound_above_the_optimum(backend, seed, places):
    problem = tiny_problem(seed, places=places)
    bench = Bench(problem, backend)
    cuts = [*Relaxation(bench.cells, bench.scoring, bench.scoring.latest).generate(lambda: False)]
    cuts += [cut_at(bench.cells, np.random.default_rng(n).random(len(bench.instance.products))) for n in range(5)]
    bounds = [bound_from_cut(bench.cells, bench.scoring, cut) for cut in (*cuts, *level_cuts(bench.cells))]
    highest = max(simple_bound(bench.instance, bench.scoring), *bounds)
    assert 0 < bench.scoring.objective(highest) <= optimal_makespan(problem)


def test_the_pattern_lp_bounds_the_case_study_at_437(backend):
    bench = Bench(example("case-study").problem, backend)
    lp = Relaxation(bench.cells, bench.scoring, bench.scoring.latest)
    assert max(bound_from_cut(bench.cells, bench.scoring, cut) for cut in lp.generate(lambda: False)) == 437
    assert lp.value == pytest.approx(436.01, abs=0.005)


@pytest.mark.parametrize(("seed", "places"), TINY)
def test_the_back_end_alone_finds_and_proves_the_optimum(backend, seed, places):
    problem = tiny_problem(seed, places=places)
    bench = Bench(problem, backend, one_piece_a_load=True)
    bench.advance(prove_unprompted(bench.master, bench.best, bench.rng), bench.run.done)
    assert bench.run.objective == bench.run.bound == optimal_makespan(problem)


@pytest.mark.parametrize(("seed", "places"), TINY)
def test_the_tree_alone_finds_the_optimum_and_raises_no_bound(backend, seed, places):
    problem = tiny_problem(seed, places=places)
    bench = Bench(problem, backend, one_piece_a_load=True)
    stage = seek_counts(bench.master, bench.best, bench.rng)
    bench.advance(stage, lambda: bench.scoring.round_up(bench.master.suspected + 1) >= bench.best.value)
    assert (bench.run.objective, bench.run.bound) == (optimal_makespan(problem), 0)


@pytest.mark.parametrize(("seed", "places"), TINY)
def test_a_dive_ends_with_every_piece_in_a_load_that_holds_it(backend, seed, places):
    bench = Bench(tiny_problem(seed, places=places), backend)

    def dive():
        yield (yield from Dive(bench.cells, bench.best, Counter(), [], bench.rng).run(np.inf))

    *_, loads = dive()
    pieces = Counter()
    for own, pattern in bench.cells.with_classes(loads.elements()):
        assert bench.instance.shop.holders(pattern)[own]
        pieces.update(dict(pattern))
    assert pieces == dict(enumerate(bench.instance.shop.quantity))


@pytest.mark.parametrize("stage", ["nudging", "diving"])
def test_searching_near_the_greedy_schedule_improves_the_case_study(backend, stage):
    bench = Bench(example("case-study").problem, backend)
    assert bench.run.objective == 452
    stages = {
        "nudging": nudge_counts(bench.master, bench.best, bench.rng),
        "diving": dive_repeatedly(bench.cells, bench.best, bench.cut, bench.rng),
    }
    bench.advance(stages[stage], lambda: bench.run.objective <= 446)


def test_balancing_finds_the_even_split_that_longest_first_misses(backend):
    bench = Bench(plain_problem([1, 1], [(1, "7.5", 2), (1, 5, 3)]), backend)
    assert bench.run.objective == Decimal("17.5")
    bench.advance(balance_best(bench.best, bench.rng), lambda: bench.run.objective == 15, steps=3)


def test_loads_that_cannot_be_dealt_out_give_a_row_for_that_deadline(backend):
    bench = Bench(plain_problem([1, 1], [(1, 2, 3), (1, 1, 1)]), backend)
    row = bench.examine([0, 4], deadline=3)
    assert (row.deadline, row.violation(np.array([0, 4])) > 0) == (3, True)
    assert row.violation(np.array([2, 2])) <= 0  # 2 + 1 on each furnace
    assert bench.examine([1, 3], deadline=4) == Scheduled()


@pytest.mark.parametrize(
    ("excluded", "scope", "left"),
    [
        ([0, 2], None, {(3, 0), (4, 0), (2, 1)}),  # nor do fewer or shorter loads hold the pieces
        ([1, 1], Goal(4, 0), {(2, 0), (3, 0), (4, 0)}),  # nor do more or longer loads meet the goal
        ([1, 1], Goal(3, 0), {(2, 0), (3, 0), (4, 0), (1, 1), (2, 1), (0, 2)}),  # that was for another deadline
    ],
)
def test_an_exclusion_removes_just_the_counts_that_it_speaks_for(backend, excluded, scope, left):
    bench = Bench(plain_problem([1], [(1, 1, 3), (1, 2, 2)]), backend)
    master = Master(bench.cells, bench.scoring)
    master.level_rows.append(Row(np.ones(2), 2))
    master.exclusions.append(Exclusion(np.arange(2), np.array(excluded), scope))

    def is_allowed(counts):
        model = master.model(Goal(4, 0))
        for cell, count in enumerate(bench.cells.cumulative(np.array(counts))):
            model.add_row([(cell, 1)], low=count, high=count)
        return backend.solve(model, seconds=60, should_stop=lambda: False).status != "infeasible"

    assert set(filter(is_allowed, itertools.product(range(5), range(3)))) == left


def test_times_too_long_for_the_kernels_still_give_a_schedule(backend):
    problem = plain_problem([1], [(1, "999999999.999999", 5000), (1, "999999999.999998", 5000)])
    run = Run(problem, Options(threads=1), backend)
    optimise(run, Instance(problem))
    assert run.objective == run.bound == Decimal("9999999999999.985")


def test_exact_filling_finds_the_only_packing_and_refutes_one_load_fewer(backend):
    bench = Bench(plain_problem([100], [(41, 1, 2), (34, 1, 2), (25, 1, 2)]), backend)
    shop, table = bench.instance.shop, bench.cells.table
    assert fill_exactly(bench.run, shop, table, np.array([2]), bench.cut, 4) == [(0, ((0, 1), (1, 1), (2, 1)))] * 2
    assert fill_exactly(bench.run, shop, table, np.array([1]), bench.cut, 4) is Unfilled.IMPOSSIBLE


def test_trimming_merges_half_empty_loads_that_do_not_set_the_makespan(backend):
    bench = Bench(plain_problem([10, 4], [(10, 30, 1), (1, 5, 4)]), backend, one_piece_a_load=True)
    assert [len(loads) for loads in bench.run.plan.values()] == [1, 4]
    trim(bench.cells, bench.best, 60, bench.rng)
    assert [len(loads) for loads in bench.run.plan.values()] == [1, 1]
