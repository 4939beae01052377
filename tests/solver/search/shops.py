"""What the tests of the search share: prepared problems, and the verifier's word on a layout."""

from types import SimpleNamespace

from heatplan.limits import Limits
from heatplan.request import Options
from heatplan.schedule import SolverInfo
from heatplan.solver.instance import Instance
from heatplan.solver.outlook import Outlook
from heatplan.solver.run import Run
from heatplan.solver.search import time_layout
from heatplan.solver.search.annealer import Annealer
from heatplan.solver.search.layouts import dispatch
from tests.solver.shop_floor import random_shop


def random_instance(seed, **shape):
    """The first problem from this seed on that has something left to schedule."""
    while not Outlook(problem := random_shop(seed, **shape)).products:
        seed += 1_000_000
    return Instance(problem)


def new_run(problem, **options):
    return Run(problem, Options(**options), SimpleNamespace(info=SolverInfo(name="none", version="0")))


def verified_objective(instance, layout):
    """A run passes every plan to the verifier, and raises where that finds a fault or other terms."""
    run = new_run(instance.problem)
    run.offer(instance.plan(layout, time_layout(instance, layout)))
    return run.objective


def new_annealer(instance, seed=0):
    return Annealer(instance, dispatch(instance, Limits(), lambda: False)[0], seed)


def finish_round(annealer):
    """With so much time left, a round's length is a number of steps, and so its result is always the same."""
    while not annealer.advance(1, 1e9):
        pass
