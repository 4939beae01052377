"""A first schedule at once, then the local search on every lane. The last lane also works on the bound."""

import functools
import random
import time
from collections import deque
from collections.abc import Callable
from decimal import Decimal

from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import ShouldStop
from heatplan.solver.lanes import Stage, take_turns
from heatplan.solver.ordered.floors import Floors, floors_of
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.order_free import OrderFree, solve_order_free
from heatplan.solver.ordered.proving import prove
from heatplan.solver.ordered.tariff import Tariff
from heatplan.solver.run import Run
from heatplan.solver.search import first_layout, polish_stage, search_stage, time_layout

_MOST_LANES = 8
_PATTERN_LP_SHARE = 0.1  # of the time left
_MOST_RELAXED_LOADS = 5000  # with more, checking the relaxation's schedules would take too long


def optimise(run: Run, instance: Instance) -> None:
    layout = None if run.plan is None else instance.layout(run.plan)
    first = first_layout(instance, run.limits, run.done)
    if first is not None and run.offer(instance.plan(first, time_layout(instance, first))):
        layout = first
    best = Incumbent(Tariff(instance), run, layout)
    floors = floors_of(best.tariff)
    best.raise_bound(floors.value(best.tariff))
    lanes = min(run.threads, _MOST_LANES)
    run.side_by_side(*(functools.partial(_run_lane, lane, lanes, best, floors) for lane in range(lanes)))


def bound_quickly(instance: Instance, should_stop: ShouldStop) -> Decimal:
    """The terms' floors, and the pattern LP as far as it gets."""
    tariff = Tariff(instance)
    floors = floors_of(tariff)
    value = OrderFree(tariff, floors).bound_quickly(should_stop) if OrderFree.applies(tariff) else floors.value(tariff)
    return tariff.objective(value)


def _run_lane(lane: int, lanes: int, best: Incumbent, floors: Floors) -> None:
    instance, run = best.instance, best.run
    rng = random.Random(run.seed * _MOST_LANES + lane)
    shares: dict[Stage, float] = {search_stage(instance, run, rng, current=lambda: best.layout, offer=best.offer): 1}
    if lane == lanes - 1:
        share = 0.25 if lanes == 1 else lanes / 2
        shares[prove(best, floors)] = share
        if OrderFree.applies(best.tariff):
            seeds: deque[Layout] = deque(maxlen=1)
            shares[_relax(best, floors, seeds.append)] = share
            shares[polish_stage(instance, run, rng, seeds=lambda: seeds.pop() if seeds else None, offer=best.offer)] = 1
    take_turns(shares, run.done)


def _relax(best: Incumbent, floors: Floors, sow: Callable[[Layout], object]) -> Stage:
    run, relaxation = best.run, OrderFree(best.tariff, floors)
    deadline = time.monotonic() + run.seconds_left() * _PATTERN_LP_SHARE
    best.raise_bound(relaxation.bound_quickly(lambda: run.done() or time.monotonic() >= deadline))
    yield True
    loads = sum(best.tariff.quantity) if best.layout is None else sum(map(len, best.layout))
    if loads <= _MOST_RELAXED_LOADS:
        yield from solve_order_free(relaxation, best, sow)
