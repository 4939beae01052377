"""The count decomposition under the rules for which order does not matter, against brute force."""

from contextlib import closing
from dataclasses import replace
from decimal import Decimal

import pytest

from heatplan.errors import SolveError
from heatplan.problem import Objective
from heatplan.request import Options
from heatplan.solver import engine
from heatplan.solver.backends import select_backend
from heatplan.solver.outlook import Outlook
from heatplan.solver.run import Run
from tests.solver.problems import BACKENDS
from tests.solver.shop_floor import optimal_objective, random_shop

OBJECTIVES = {
    "makespan": Objective(makespan=Decimal(1)),
    "running cost": Objective(running_cost=Decimal("0.5")),
    "both": Objective(makespan=Decimal("2.5"), running_cost=Decimal("0.3")),
}


@pytest.fixture(scope="module", params=BACKENDS)
def backend(request):
    with closing(select_backend(request.param)) as backend:
        yield backend


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_optimum_or_infeasibility_is_proven(backend, objective):
    for seed in range(30):
        problem = replace(random_shop(seed, order_free=True), objective=OBJECTIVES[objective])
        if not Outlook(problem).products:
            continue
        run, optimum = Run(problem, Options(threads=1 + seed % 2), backend), optimal_objective(problem)
        if optimum is None:
            with pytest.raises(SolveError, match="proven"):
                engine.optimise(run)
        else:
            engine.optimise(run)
            assert (run.objective, run.bound) == (optimum, optimum), f"seed {seed}"
