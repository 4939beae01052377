import itertools
import random
from decimal import Decimal

from heatplan.limits import Limits
from heatplan.problem import Downtime, Furnace, Objective, Problem, Product
from heatplan.solver.instance import Instance
from heatplan.solver.search import first_layout, polish_stage, search_stage, time_layout
from tests.solver.search.shops import new_run

DURATIONS = (2, 2, 2, 5, 5, 8)


def shop(**rules):
    """Only loads of 2, 2, 2 and 5 hours fill the time before the stop, so the least makespan is 33."""
    furnace = Furnace("F", Decimal(1), downtime=(Downtime(Decimal(11), Decimal(20)),))
    products = (Product(f"P{n}", Decimal(1), Decimal(hours)) for n, hours in enumerate(DURATIONS))
    return Instance(Problem((furnace,), tuple(products), **rules))


def follow(stage_of, instance, until, **sources):
    run = new_run(instance.problem, time_limit=60)

    def offer(layout):
        run.offer(instance.plan(layout, time_layout(instance, layout)))

    stage = stage_of(instance, run, random.Random(0), offer=offer, **sources)
    while run.objective != until and not run.done():
        next(stage)
    return run, stage


def test_search_finds_a_schedule_within_a_horizon_that_the_first_layout_misses():
    instance = shop(horizon=Decimal(33))
    assert first_layout(instance, Limits(), lambda: False) is None
    run, _ = follow(search_stage, instance, 33, current=lambda: None)
    assert run.objective == 33


def test_search_prefers_fewer_furnace_hours_where_nothing_is_late():
    piece = Product("P", Decimal(1), Decimal(2), 4, due=Decimal(100))
    instance = Instance(Problem((Furnace("F", Decimal(4)),), (piece,), objective=Objective(tardiness=Decimal(1))))
    run, _ = follow(search_stage, instance, 0, current=lambda: [[((0, 1),)] * 4])
    assert len(run.plan["F"]) == 1


def test_seed_is_put_in_order_around_a_stop_and_then_the_stage_idles():
    seeds = iter([[[((kind, 1),) for kind in (2, 1, 1, 0, 0, 0)]]])
    run, stage = follow(polish_stage, shop(), 33, seeds=lambda: next(seeds, None))
    assert run.objective == 33
    assert False in itertools.islice(stage, 1000)
