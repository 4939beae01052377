"""The default solver. It has two engines, and whether the order of a furnace's loads matters decides between them."""

from decimal import Decimal

from heatplan.limits import Limits
from heatplan.problem import Problem
from heatplan.solver.counts import engine as counts
from heatplan.solver.instance import Instance
from heatplan.solver.kernels.library import ShouldStop
from heatplan.solver.ordered import engine as ordered
from heatplan.solver.run import Plan, Run
from heatplan.solver.search import time_layout
from heatplan.solver.search.layouts import dispatch


def optimise(run: Run) -> None:
    instance = Instance(run.problem)
    (ordered if instance.outlook.order_matters else counts).optimise(run, instance)


def greedy_plan(problem: Problem, limits: Limits) -> Plan:
    """For a problem without a horizon."""
    instance = Instance(problem)
    if not instance.outlook.order_matters:
        return instance.plan(counts.greedy_layout(instance, limits))
    layout, _ = dispatch(instance, limits, lambda: False)
    return instance.plan(layout, time_layout(instance, layout))


def bound_quickly(problem: Problem, should_stop: ShouldStop) -> Decimal:
    """A proven bound, as good as there is time for."""
    instance = Instance(problem)
    bound = ordered.bound_quickly if instance.outlook.order_matters else counts.bound_quickly
    return bound(instance, should_stop)
