"""The stages that raise the bound by prices, and that settle a small problem exactly."""

from collections.abc import Generator

from heatplan.solver.lanes import Stage
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.partitioning import Partitioning
from heatplan.solver.ordered.pricing import Pricing, raise_by_prices
from heatplan.solver.ordered.programmes import Guide, Lister, TooManyError

_MOST_KINDS = 120  # for an exact solve to be worth trying
_GLANCE, _FULL_EFFORT = 100_000, 40_000_000  # units of work for listing programmes
_GLANCE_SECONDS, _FIRST_SECONDS = 0.25, 4.0  # for the MIP
_GROWTH = 3
_NARROWING = 0.8


def prove(best: Incumbent) -> Stage:
    is_small = len(best.tariff.quantity) <= _MOST_KINDS
    if is_small:
        yield from settle(best, None, _GLANCE, _GLANCE_SECONDS)
        yield True
    pricing = yield from raise_by_prices(best)
    seconds = _FIRST_SECONDS
    while is_small:
        gap = best.value - best.bound
        if (yield from settle(best, pricing, _FULL_EFFORT, seconds)):
            seconds *= _GROWTH
        else:  # it is worth another try only with less to list
            while best.value - best.bound > _NARROWING * gap:
                yield False
        yield True


def settle(best: Incumbent, pricing: Pricing | None, effort: int, seconds: float) -> Generator[bool, None, bool]:
    """Find the optimum and prove it, or that there is none. Return whether it was the seconds that were too few."""
    tariff, floors, value, guide = best.tariff, best.floors, best.value - 1, None
    deadline, prices = floors.deadline(tariff, value), [0] * len(tariff.quantity)
    if pricing is not None:
        if (prospects := pricing.network.prospects(pricing.prices, deadline, best.run.done)) is None:
            return False
        guide, prices = Guide(pricing.prices, pricing.network, prospects), list(map(round, pricing.prices.tolist()))
    lister = Lister(tariff, guide, value=value, shortest=floors.makespan, deadline=deadline, effort=effort)
    try:
        listed = yield from lister.programmes()
    except TooManyError:
        return False
    return (yield from Partitioning(best, listed, prices, value, floors.makespan).solve(seconds))
