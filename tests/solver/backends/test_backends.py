import itertools
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from math import inf

import pytest

from heatplan.solver.backends import Model, Outcome, select_backend
from tests.solver.backends.models import knapsack, market_split, never
from tests.solver.problems import BACKENDS


@pytest.fixture(scope="module", params=BACKENDS)
def backend(request):
    with closing(select_backend(request.param)) as backend:
        yield backend


def solve(backend, model, should_stop=never, **settings):
    return backend.solve(model, seconds=60, should_stop=should_stop, **settings)


@pytest.mark.parametrize("start", [None, [1, 0, 0, 0], [0, 1, 1, 1], [1, 1, 1, 1]], ids=["none", "poor", "best", "bad"])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_optimum_is_found_silently_from_any_start(backend, start, threads, capfd):
    assert solve(backend, knapsack(), start=start, threads=threads) == Outcome("optimal", [0, 1, 1, 1], -21)
    assert capfd.readouterr() == ("", "")


def test_tiny_random_models_equal_enumeration(backend):
    for seed in range(80):
        draw, model = random.Random(seed), Model()
        ranges = [range(low := draw.randint(-2, 1), low + draw.randint(1, 4)) for _ in range(draw.randint(1, 4))]
        for values in ranges:
            model.add_variable(low=values[0], high=values[-1], cost=draw.randint(-5, 5) / draw.choice([1, 4]))
        for _ in range(draw.randint(0, 3)):
            side = draw.randint(-6, 6)
            low, high = draw.choice([(side, inf), (-inf, side), (side, side + 4), (side, side), (-inf, inf)])
            model.add_row([(draw.randrange(len(ranges)), draw.randint(-6, 6)) for _ in range(4)], low=low, high=high)
        solutions = [values for values in itertools.product(*ranges) if model.checked(values) is not None]
        outcome = solve(backend, model, light=seed % 2 == 0)
        assert outcome.status == ("optimal" if solutions else "infeasible"), f"seed {seed}"
        assert outcome.bound == min(map(model.objective, solutions), default=inf), f"seed {seed}"


def test_a_model_whose_optimum_cbc_s_probing_cuts_off_is_solved(backend):
    model = Model()
    x, y, z = (model.add_variable(low=a, high=b, cost=cost) for a, b, cost in [(-2, 0, -5), (0, 4, 4), (-1, 3, -2)])
    model.add_row([(x, -1), (y, -4)], high=10)
    model.add_row([(x, 4), (y, 5), (z, -5)], low=2, high=6)
    assert solve(backend, model, start=[0, 3, 2]).bound == 2


def test_values_keep_all_their_digits_and_repeated_variables_add_up(backend):
    model = Model()
    whole, real = model.add_variable(cost=1), model.add_variable(low=-inf, cost=1, integer=False)
    model.add_row([(whole, 1), (whole, 1)], low=246_913_577)
    model.add_row([(real, 3)], low=-1)
    assert solve(backend, model).values == [123_456_789, pytest.approx(-1 / 3, abs=1e-12)]


def test_a_model_with_no_integer_variable_is_solved(backend):
    model = Model()
    variable = model.add_variable(cost=1, integer=False)
    model.add_row([(variable, 2)], low=1)
    assert solve(backend, model) == Outcome("optimal", [0.5], 0.5)
    model.add_row([(variable, 4)], high=1)
    assert solve(backend, model).status == "infeasible"


def test_degenerate_models_get_plain_answers(backend):
    assert solve(backend, Model()) == Outcome("optimal", [], 0)
    model = knapsack()
    model.set_bounds(0, 0.2, 0.8)
    assert solve(backend, model).status == "infeasible"


def test_an_unbounded_model_is_not_called_infeasible(backend):
    model = Model()
    model.add_row([(model.add_variable(cost=-1), 1), (model.add_variable(), -1)], low=1)
    outcome = solve(backend, model)
    assert (outcome.status, outcome.bound) == ("stopped", -inf)


def test_solutions_and_bounds_arrive_while_it_runs(backend):
    model, solutions, bounds, were_in_time = market_split(), [], [], []

    def has_both():
        were_in_time.append(bool(solutions and bounds))
        return were_in_time[-1]

    outcome = solve(backend, model, has_both, on_solution=solutions.append, on_bound=bounds.append)
    assert any(were_in_time)
    assert (outcome.status, outcome.values) == ("stopped", solutions[-1])
    assert outcome.bound == bounds[-1] <= 10


def test_it_stops_at_the_time_limit_and_can_be_used_again(backend):
    assert backend.solve(market_split(), seconds=0.2, should_stop=never).status == "stopped"
    assert solve(backend, knapsack()).status == "optimal"


def test_two_threads_can_solve_at_once(backend):
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(lambda _: solve(backend, knapsack()), range(10)))
    assert [outcome.bound for outcome in outcomes] == [-21] * 10
