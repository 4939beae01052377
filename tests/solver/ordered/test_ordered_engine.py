"""The whole engine, and its exact model alone, against brute force."""

from dataclasses import replace
from decimal import Decimal

import pytest

from heatplan.errors import SolveError
from heatplan.problem import Downtime
from heatplan.request import Options
from heatplan.solver import engine, solve
from heatplan.solver.ordered import partitioning
from heatplan.solver.ordered.proving import settle
from heatplan.solver.run import Run
from heatplan.verifier import verify
from tests.solver.ordered.tiny import cases, without_schedule
from tests.solver.problems import BACKENDS, example
from tests.solver.shop_floor import random_shop


def settled(problem, backend):
    """The objective and the bound that the exact model reaches unaided, or None if it finds no schedule possible."""
    try:
        best = without_schedule(problem, backend)
        list(settle(best, None, effort=10**8, seconds=60))
    except SolveError as error:
        if error.code != "infeasible":
            raise
        return None
    return best.run.objective, best.run.bound


def test_the_optimum_or_infeasibility_is_proven(backend):
    first = 50 * BACKENDS.index(backend.info.name)
    for seed, problem, optimum in cases(range(first, first + 50)):
        run = Run(problem, Options(threads=1 + seed % 2), backend)
        if optimum is None:
            with pytest.raises(SolveError, match="proven"):
                engine.optimise(run)
        else:
            engine.optimise(run)
            assert (run.objective, run.bound) == (optimum, optimum), f"seed {seed}"
            assert verify(problem, run.schedule()).valid


def test_the_exact_model_needs_no_search(backend):
    tried = cases(range(60))
    assert any(optimum is None for _, _, optimum in tried)
    for seed, problem, optimum in tried:
        assert settled(problem, backend) == (None if optimum is None else (optimum, optimum)), f"seed {seed}"


def test_the_exact_model_stays_exact_when_its_costs_are_rounded(highs, monkeypatch):
    monkeypatch.setattr(partitioning, "_RESOLUTION", 3)
    for seed, problem, optimum in cases(range(40)):
        assert settled(problem, highs) == (None if optimum is None else (optimum, optimum)), f"seed {seed}"


def test_a_back_end_that_cannot_take_the_model_is_skipped():
    class TooSmall:
        def fits(self, _model):
            return False

    problem, optimum = next((problem, optimum) for _, problem, optimum in cases(range(40)) if optimum)
    objective, bound = settled(problem, TooSmall())
    assert objective is None
    assert bound <= optimum


def test_no_bound_contradicts_the_search_on_larger_problems(highs):
    for seed in range(8):
        problem = replace(random_shop(seed, tiny=False), horizon=None)
        run = Run(problem, Options(threads=2, time_limit=0.4), highs)
        engine.optimise(run)
        assert engine.bound_quickly(problem, lambda: False) <= run.objective
        assert run.bound <= run.objective


def test_the_case_study_with_recipes_and_a_stop_comes_within_three_percent():
    study = example("case-study").problem
    first, *others = (replace(furnace, turnaround=Decimal(2)) for furnace in study.furnaces)
    problem = replace(
        study,
        furnaces=(replace(first, downtime=(Downtime(Decimal(200), Decimal(248)),)), *others),
        products=tuple(replace(each, recipe="A" if at < 6 else "B") for at, each in enumerate(study.products)),
    )
    assert solve(problem, Options(time_limit=120, gap=0.03, solver="cbc")).stop_reason in ("gap", "optimal")
