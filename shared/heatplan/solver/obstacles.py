"""Says in the planner's terms why there is no schedule.

Once every piece fits some furnace, only the horizon can be in the way. So this looks for the furnaces that are
shortest of time. It is an estimate for people to read, and proves nothing.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice

from heatplan.errors import SolveError
from heatplan.numbers import ZERO, plain
from heatplan.problem import Furnace, Problem, Product
from heatplan.solver.outlook import Outlook

_MOST_NAMED = 5
_MOST_SETS = 50  # of furnaces, to examine
_MOST_PAIRS = 500_000  # of a product and a furnace: past this the answer would come late


def no_schedule_found(problem: Problem) -> SolveError:
    message = "no schedule was found in time"
    if problem.horizon is not None:
        message = f"no schedule that ends by the horizon of {plain(problem.horizon)} h was found in time"
    return explained(SolveError("no_schedule_found", message), problem)


def explained(error: SolveError, problem: Problem) -> SolveError:
    if problem.horizon is None:
        return error
    advice = "Without `horizon`, the schedule shows how much time is needed"
    sentences = (error.message.rstrip("."), _bottleneck(Outlook(problem), problem.horizon), advice)
    return SolveError(error.code, ". ".join(filter(None, sentences)))


def _bottleneck(outlook: Outlook, horizon: Decimal) -> str | None:
    furnaces = outlook.problem.furnaces
    if not outlook.products or len(outlook.products) * len(furnaces) > _MOST_PAIRS:
        return None
    confined: dict[frozenset[int], list[Product]] = defaultdict(list)
    hours: dict[frozenset[int], Decimal] = defaultdict(Decimal)
    for product in outlook.products:
        needs = {index: _hours_needed(product, each) for index, each in enumerate(furnaces) if _fits(product, each)}
        confined[frozenset(needs)].append(product)
        hours[frozenset(needs)] += min(needs.values(), default=ZERO)
    free = [_hours_free(outlook, index, horizon) for index in range(len(furnaces))]

    def need_and_supply(chosen: frozenset[int]) -> tuple[Decimal, Decimal]:
        return sum((hours[each] for each in hours if each <= chosen), ZERO), sum((free[i] for i in chosen), ZERO)

    def shortage(chosen: frozenset[int]) -> Decimal:
        need, supply = need_and_supply(chosen)
        return need / supply if supply else Decimal("Infinity")

    tightest = max([*islice(confined, _MOST_SETS), frozenset[int]().union(*confined)], key=shortage)
    need, supply = need_and_supply(tightest)
    products = [product.id for each in confined if each <= tightest for product in confined[each]]
    return (
        f"Time seems shortest in {_named('furnace', [furnaces[index].id for index in sorted(tightest)])}, with "
        f"{supply:.1f} h free: even in full loads and with no waiting or changeovers, "
        f"{_named('product', products)} would take {need:.1f} h there"
    )


def _fits(product: Product, furnace: Furnace) -> bool:
    return (
        product.weight <= furnace.capacity
        and (furnace.area is None or product.area <= furnace.area)
        and (product.furnaces is None or furnace.id in product.furnaces)
    )


def _hours_needed(product: Product, furnace: Furnace) -> Decimal:
    share = max(
        product.weight / furnace.capacity,
        product.area / furnace.area if furnace.area else ZERO,
        1 / Decimal(furnace.max_pieces) if furnace.max_pieces else ZERO,
    )
    return share * product.quantity * (product.duration + furnace.turnaround)


def _hours_free(outlook: Outlook, furnace: int, horizon: Decimal) -> Decimal:
    taken: Iterable[tuple[Decimal, Decimal]] = [
        *((stop.start, stop.end) for stop in outlook.downtime[furnace]),
        *((load.start, load.end) for load in outlook.fixed[furnace]),
        (horizon, horizon),
    ]
    free, clock = ZERO, outlook.opens[furnace]
    for start, end in sorted(taken):
        free += max(ZERO, min(start, horizon) - clock)
        clock = max(clock, end)
    return free


def _named(noun: str, ids: Sequence[str]) -> str:
    more = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    return f"{noun}{'s' * (len(ids) > 1)} {', '.join(map(repr, ids[:_MOST_NAMED]))}{more}"
