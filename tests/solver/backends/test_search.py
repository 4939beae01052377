import threading
from math import inf, nan

import pytest

from heatplan.solver.backends import Model, Outcome
from heatplan.solver.backends.search import Search, Task
from tests.solver.backends.models import knapsack


def search_from(start):
    task = Task(model=knapsack(), threads=1, seed=0, start=start, light=False, wants_solutions=False)
    return Search(task, threading.Event(), lambda _reply: None)


@pytest.mark.parametrize("values", [[1, 1, 1, 1], [0.5, 0, 0, 0], [2, 0, 0, 0], [nan, 0, 0, 0], [0, 0]])
def test_optimal_is_not_believed_of_values_that_are_no_solution(values):
    search = search_from(None)
    assert not search.found(values)
    assert search.outcome("optimal") == Outcome("stopped", None, -inf)


def test_infeasible_is_not_believed_while_a_solution_is_in_hand():
    assert search_from([1, 0, 0, 0]).outcome("infeasible") == Outcome("stopped", [1, 0, 0, 0], -inf)


def test_a_row_of_whole_numbers_must_hold_exactly_after_rounding():
    model = Model()
    model.add_row([(model.add_variable(), 10_000_001)], high=10_000_000)
    assert model.checked([0.9999999]) is None
