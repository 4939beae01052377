"""Problems, plans and checks that the solver's tests share."""

from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from heatplan import read_request
from heatplan.problem import Furnace, Problem, Product
from heatplan.schedule import Item, Load
from heatplan.verifier import verify

BACKENDS = ("gurobi", "cbc", "highs")
CASE_STUDY_OPTIMUM = 439


def example(name):
    return read_request(Path(__file__).parents[2] / "examples" / f"{name}.json")


def problem_of(capacities, products):
    """Furnaces F1, F2, ... and products P1, P2, ..., each of them (weight, duration, quantity)."""
    return Problem(
        tuple(Furnace(f"F{number}", Decimal(capacity)) for number, capacity in enumerate(capacities, 1)),
        tuple(
            Product(f"P{number}", Decimal(weight), Decimal(duration), quantity)
            for number, (weight, duration, quantity) in enumerate(products, 1)
        ),
    )


def plan_of(problem, **furnaces):
    """Loads back to back, as in F1=[{"P1": 2}, {"P1": 1, "P2": 1}]."""
    products = {product.id: product for product in problem.products}
    plan = {}
    for furnace, contents in furnaces.items():
        loads = plan[furnace] = []
        for pieces in contents:
            start = loads[-1].end if loads else Decimal(0)
            end = start + max(products[id_].duration for id_ in pieces)
            weight = sum(products[id_].weight * count for id_, count in pieces.items())
            loads.append(Load(start, end, tuple(Item(*item) for item in pieces.items()), weight=weight))
    return plan


def assert_honest(problem, reports, optimum):
    """Every schedule is valid, no bound passes the optimum, and the two only approach each other."""
    schedules = [report.schedule for report in reports if report.schedule]
    assert schedules
    assert all(verify(problem, schedule).valid for schedule in schedules)
    assert all(first.objective >= second.objective >= optimum for first, second in pairwise(schedules))
    assert all(first.best_bound <= second.best_bound for first, second in pairwise(reports))
    assert reports[-1].best_bound <= optimum
