"""A first schedule at once, then the local search on every lane. The last lane also works on the bound."""

import functools
import random
from collections import deque
from decimal import Decimal

from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import ShouldStop
from heatplan.solver.kernels.shop import UNLIMITED
from heatplan.solver.lanes import Stage, take_turns
from heatplan.solver.ordered.floors import floors_of
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.order_free import OrderFree, relax_order
from heatplan.solver.ordered.proving import prove
from heatplan.solver.ordered.tariff import Tariff
from heatplan.solver.run import Run
from heatplan.solver.search import first_layout, polish_stage, search_stage, time_layout

_MOST_LANES = 8


def optimise(run: Run, instance: Instance) -> None:
    layout = None if run.plan is None else instance.layout(run.plan)
    first = first_layout(instance, run.limits, run.done)
    if first is not None and run.offer(instance.plan(first, time_layout(instance, first))):
        layout = first
    best = Incumbent(Tariff(instance), run, layout)
    lanes = min(run.threads, _MOST_LANES)
    run.side_by_side(*(functools.partial(_run_lane, lane, lanes, best) for lane in range(lanes)))


def bound_quickly(instance: Instance, should_stop: ShouldStop) -> Decimal:
    """The terms' floors, and the pattern LP as far as it gets."""
    tariff = Tariff(instance)
    floors = floors_of(tariff)
    value = OrderFree(tariff, floors).bound_quickly(should_stop) if OrderFree.applies(tariff) else floors.value(tariff)
    return tariff.objective(value)


def _run_lane(lane: int, lanes: int, best: Incumbent) -> None:
    instance, run = best.instance, best.run
    rng = random.Random(run.seed * _MOST_LANES + lane)
    shares: dict[Stage, float] = {search_stage(instance, run, rng, current=lambda: best.layout, offer=best.offer): 1}
    if lane == lanes - 1:
        share = 0.25 if lanes == 1 else lanes / 3
        if OrderFree.applies(best.tariff):
            seeds: deque[Layout] = deque(maxlen=1)
            shares[relax_order(best, seeds.append)] = share
            polish = polish_stage(instance, run, rng, seeds=lambda: seeds.pop() if seeds else None, offer=best.offer)
            # The relaxation's loads know nothing of due dates.
            shares[polish] = 0.2 if min(best.tariff.dues) < UNLIMITED else 1
        shares[prove(best)] = share
    take_turns(shares, run.done)
