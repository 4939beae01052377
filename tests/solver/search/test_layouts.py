from decimal import Decimal

import pytest

from heatplan.errors import SolveError
from heatplan.limits import Limits
from heatplan.problem import Changeover, Downtime, FixedLoad, Furnace, Objective, Problem, Product
from heatplan.schedule import Item
from heatplan.solver.instance import Instance
from heatplan.solver.search import first_layout, time_layout
from tests.solver.search.shops import random_instance, verified_objective

ONE_PIECE = ((0, 1),)


def product(id_, duration, quantity=1, **rules):
    return Product(id_, Decimal(1), Decimal(duration), quantity, **rules)


def shop(products, furnace=None, **rules):
    return Instance(Problem((Furnace("F", Decimal(1), **(furnace or {})),), tuple(products), **rules))


def start_hours(instance, loads):
    starts = time_layout(instance, [loads])
    return starts and [instance.hours(start) for start in starts[0]]


def test_neither_setup_nor_load_straddles_a_stop_of_no_length():
    furnace = {"turnaround": Decimal(1), "downtime": (Downtime(Decimal(7), Decimal(7)),)}
    assert start_hours(shop([product("P", 3, 2)], furnace), [ONE_PIECE] * 2) == [1, 8]


def test_setup_may_come_before_the_release():
    instance = shop([product("P", 3, release=Decimal(5))], {"turnaround": Decimal(2)})
    assert start_hours(instance, [ONE_PIECE]) == [5]


@pytest.mark.parametrize(("horizon", "starts"), [(6, [0, 3]), (5, None)])
def test_layout_has_times_only_within_the_horizon(horizon, starts):
    assert start_hours(shop([product("P", 3, 2)], horizon=Decimal(horizon)), [ONE_PIECE] * 2) == starts


@pytest.mark.parametrize(("promised", "start"), [(5, 1), (4, 8)])
def test_load_goes_before_a_fixed_one_only_if_that_keeps_its_setup(promised, start):
    fixed = FixedLoad("F", Decimal(promised), (Item("P", 1),))
    instance = shop([product("P", 3, 2)], {"turnaround": Decimal(1)}, fixed_loads=(fixed,))
    assert start_hours(instance, [ONE_PIECE]) == [start]


@pytest.mark.parametrize(("cost", "start"), [(1, 0), (9, 13)])
def test_load_waits_for_a_fixed_one_where_that_saves_a_dear_changeover(cost, start):
    instance = shop(
        [product("new", 3, recipe="A"), product("promised", 3, recipe="B")],
        {"recipe": "B"},
        fixed_loads=(FixedLoad("F", Decimal(10), (Item("promised", 1),)),),
        changeovers=(Changeover(cost=Decimal(cost)),),
        objective=Objective(makespan=Decimal(1), changeover_cost=Decimal(1)),
    )
    assert start_hours(instance, [ONE_PIECE]) == [start]


def test_changeovers_hold_among_too_many_recipes_for_a_table():
    rules = (Changeover(duration=Decimal(2)), Changeover(from_recipe="R001", duration=Decimal(5)))
    instance = shop([product(f"P{n}", 1, recipe=f"R{n:03}") for n in range(400)], changeovers=rules)
    assert start_hours(instance, [((kind, 1),) for kind in range(3)]) == [0, 3, 9]


@pytest.mark.parametrize("seed", range(100))
def test_first_layout_is_valid_and_is_missing_only_under_a_horizon(seed):
    instance = random_instance(seed, tiny=False)
    layout = first_layout(instance, Limits(), lambda: False)
    assert instance.problem.horizon is not None if layout is None else verified_objective(instance, layout) >= 0


def test_far_too_many_loads_are_refused():
    with pytest.raises(SolveError, match="more loads"):
        first_layout(shop([product("P", 1, 100, release=Decimal(1))]), Limits(loads=10), lambda: False)


def test_schedule_too_long_for_64_bits_is_refused():
    instance = shop([product("P", "999999999.999999", 20_000, release=Decimal(1))])
    with pytest.raises(SolveError, match="too long"):
        first_layout(instance, Limits(), lambda: False)
