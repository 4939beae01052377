"""Tiny problems in which order matters, each with its optimum by brute force."""

import functools

from heatplan.request import Options
from heatplan.solver.instance import Instance
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.tariff import Tariff
from heatplan.solver.outlook import Outlook
from heatplan.solver.run import Run
from tests.solver.shop_floor import optimal_objective, random_shop


def cases(seeds):
    """Each seed that gives such a problem, the problem, and its optimum or None."""
    return [case for case in map(_case, seeds) if case]


@functools.cache
def _case(seed):
    problem = random_shop(seed)
    outlook = Outlook(problem)
    return (seed, problem, optimal_objective(problem)) if outlook.products and outlook.order_matters else None


def without_schedule(problem, backend):
    """An incumbent that the local search has not helped."""
    return Incumbent(Tariff(Instance(problem)), Run(problem, Options(threads=1), backend), None)
