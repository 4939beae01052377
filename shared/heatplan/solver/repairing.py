"""Carries an earlier schedule over to a problem that has changed, moving as little as the change allows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext

from heatplan.draft import Draft, DraftFurnace, DraftLoad
from heatplan.limits import Limits
from heatplan.numbers import EXACT, ONE, ZERO
from heatplan.problem import FixedLoad, Furnace, Problem, Product
from heatplan.schedule import Item, Load, Schedule
from heatplan.solver import summary
from heatplan.solver.engine import greedy_plan
from heatplan.solver.instance import Instance
from heatplan.solver.outlook import Outlook
from heatplan.solver.search import time_layout
from heatplan.solver.summary import Plan
from heatplan.verifier import verify

_Contents = tuple[Item, ...]


def carried_over(problem: Problem, earlier: Schedule | Draft, limits: Limits) -> Plan | None:
    """The earlier loads as they were if they are still valid, else repaired. None if that would pass the horizon.

    The problem must have some piece left to schedule.
    """
    products = {product.id: product for product in problem.products}
    bare = {
        furnace.id: [DraftLoad(start=load.start, end=load.end, items=load.items) for load in furnace.loads]
        for furnace in earlier.furnaces
        if furnace.loads
    }
    with localcontext(EXACT):
        if verify(problem, Draft(furnaces=tuple(DraftFurnace(id=id_, loads=tuple(bare[id_])) for id_ in bare))).valid:
            return {
                id_: [_load(products, each.start, each.items, each.end) for each in sorted(loads, key=_start)]
                for id_, loads in bare.items()
            }
        endless = replace(problem, horizon=None)
        instance = Instance(endless)
        kept = _timed(instance, products, _surviving_loads(instance.outlook, bare))
    if problem.horizon is not None:  # what no longer fits in time may find room elsewhere
        kept = [load for load in kept if load.end is not None and load.end <= problem.horizon]
    plan = _completed(replace(endless, fixed_loads=(*problem.fixed_loads, *kept)), limits)
    return plan if problem.horizon is None or summary.makespan(plan) <= problem.horizon else None


def _surviving_loads(outlook: Outlook, earlier: Mapping[str, Sequence[DraftLoad]]) -> dict[str, list[_Contents]]:
    """What each furnace's loads can still hold, in their order, without the pieces that are fixed or surplus."""
    problem = outlook.problem
    furnaces = {furnace.id: furnace for furnace in problem.furnaces}
    wanted = {product.id: product for product in outlook.products}
    stock = Counter({product.id: product.quantity for product in outlook.products})
    movable = [(furnaces[id_], load) for id_, load in _not_fixed(problem, earlier) if id_ in furnaces]
    # A load that lies in the past and is not fixed was cut, or ran in some other way. It gets only what is left over.
    movable.sort(key=lambda pair: (pair[1].start < problem.now, pair[1].start))
    surviving: dict[str, list[tuple[Decimal, _Contents]]] = defaultdict(list)
    for furnace, load in movable:
        if contents := _refilled(furnace, load.items, wanted, stock):
            surviving[furnace.id].append((load.start, contents))
    return {id_: [items for _, items in sorted(loads, key=lambda pair: pair[0])] for id_, loads in surviving.items()}


def _not_fixed(problem: Problem, earlier: Mapping[str, Sequence[DraftLoad]]) -> Iterator[tuple[str, DraftLoad]]:
    """A fixed load stands for the earlier one with its furnace and contents, even if it ran at another time."""
    exact = {(load.furnace, load.start, frozenset(load.items)) for load in problem.fixed_loads}
    loads = {(id_, load.start, frozenset(load.items)): load for id_ in earlier for load in earlier[id_]}
    moved = Counter((id_, items) for id_, _, items in exact - loads.keys())
    for (id_, start, items), load in sorted(loads.items(), key=lambda pair: pair[1].start):
        if (id_, start, items) in exact:
            continue
        if moved[id_, items]:
            moved[id_, items] -= 1
        else:
            yield id_, load


def _refilled(furnace: Furnace, items: Iterable[Item], wanted: Mapping[str, Product], stock: Counter[str]) -> _Contents:
    """Take out of the stock as many of the items as the rules now allow in one load."""
    taken: list[tuple[Product, int]] = []
    weight = area = length = ZERO
    count, tolerated = 0, Decimal("Infinity")
    for item in items:
        product = wanted.get(item.product)
        if product is None or (product.furnaces is not None and furnace.id not in product.furnaces):
            continue
        limit = min(tolerated, product.max_duration or tolerated)
        if (taken and product.recipe != taken[0][0].recipe) or max(length, product.duration) > limit:
            continue
        pieces = min(item.quantity, stock[product.id], int((furnace.capacity - weight) // product.weight))
        if furnace.area is not None and product.area:
            pieces = min(pieces, int((furnace.area - area) // product.area))
        if furnace.max_pieces is not None:
            pieces = min(pieces, furnace.max_pieces - count)
        if pieces > 0:
            taken.append((product, pieces))
            stock[product.id] -= pieces
            weight, area, count = weight + pieces * product.weight, area + pieces * product.area, count + pieces
            length, tolerated = max(length, product.duration), limit
    return tuple(Item(product.id, pieces) for product, pieces in taken)


def _timed(
    instance: Instance, products: Mapping[str, Product], contents: Mapping[str, Sequence[_Contents]]
) -> list[FixedLoad]:
    """Only the times come from the instance: its own plan would shuffle alike products among the loads."""
    untimed = {id_: [_load(products, -ONE, items) for items in loads] for id_, loads in contents.items()}
    starts = time_layout(instance, instance.layout(untimed))
    if starts is None:
        return []
    return [
        FixedLoad(furnace.id, start, load.items, end=start + load.end - load.start)
        for furnace, ticks in zip(instance.problem.furnaces, starts, strict=True)
        for load, start in zip(untimed.get(furnace.id, ()), map(instance.hours, ticks), strict=True)
    ]


def _completed(problem: Problem, limits: Limits) -> Plan:
    """Add loads for the missing pieces around the fixed ones."""
    outlook = Outlook(problem)
    if outlook.products:
        return greedy_plan(problem, limits)
    return {furnace.id: loads for furnace, loads in zip(problem.furnaces, outlook.fixed, strict=True)}


def _load(products: Mapping[str, Product], start: Decimal, items: _Contents, end: Decimal | None = None) -> Load:
    usual_end = start + max(products[item.product].duration for item in items)
    weight = sum((products[item.product].weight * item.quantity for item in items), ZERO)
    return Load(start, usual_end if end is None else end, items, weight=weight)


def _start(load: DraftLoad) -> Decimal:
    return load.start
