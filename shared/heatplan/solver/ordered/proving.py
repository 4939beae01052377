"""The stages that raise the bound by prices, and that settle a small problem exactly."""

from contextlib import suppress

from heatplan.solver.lanes import Stage
from heatplan.solver.ordered.floors import Floors
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.partitioning import Partitioning
from heatplan.solver.ordered.pricing import Pricing
from heatplan.solver.ordered.programmes import Guide, Lister, TooManyError

_MOST_KINDS = 120  # for an exact solve to be worth trying
_GLANCE, _FULL_EFFORT = 300_000, 40_000_000  # units of work for listing programmes
_GLANCE_SECONDS, _FIRST_SECONDS = 1.0, 5.0  # for one solve of the MIP


def prove(best: Incumbent, floors: Floors) -> Stage:
    is_small = len(best.tariff.quantity) <= _MOST_KINDS
    if is_small:
        yield from settle(best, floors, None, _GLANCE, _GLANCE_SECONDS)
        yield True
    if (pricing := Pricing.if_affordable(best, floors)) is not None:
        yield from pricing.ascend()
    seconds = _FIRST_SECONDS
    while is_small:
        gap = best.value - best.bound
        yield from settle(best, floors, pricing, _FULL_EFFORT, seconds)
        while best.value - best.bound >= gap:  # it is worth another try only with less to list
            yield False
        seconds *= 2


def settle(best: Incumbent, floors: Floors, pricing: Pricing | None, effort: int, seconds: float) -> Stage:
    """Find the optimum and prove it, or that there is none, unless that takes more than this."""
    tariff, value, guide = best.tariff, best.value - 1, None
    deadline = floors.deadline(tariff, value)
    if pricing is not None:
        if (prospects := pricing.network.prospects(pricing.prices, deadline, best.run.done)) is None:
            return
        guide = Guide(pricing.prices, pricing.network, prospects)
    lister = Lister(tariff, guide, value=value, shortest=floors.makespan, deadline=deadline, effort=effort)
    with suppress(TooManyError):
        listed = yield from lister.programmes()
        yield from Partitioning(best, listed, value, floors.makespan).solve(seconds)
