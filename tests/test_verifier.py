from dataclasses import replace
from decimal import Decimal, localcontext

import pytest

from heatplan.formats.request import load_request
from heatplan.formats.schedule import load_draft, load_schedule
from heatplan.verifier import verify
from tests.formats.documents import changed, load, small_plan, small_request

FIGURES = {
    "/status": "feasible",
    "/objective": 8,
    "/best_bound": 6,
    "/gap": 0.25,
    "/makespan": 8,
    "/area_bound": 4.533,  # (10·5·2 + 4·3·3) / 30
    "/terms/makespan": 8,
    "/terms/running_cost": 13,
    "/solver": {"name": "cbc", "version": "2"},
    "/solve_seconds": 1,
    "/furnaces/0/end": 8,
    "/furnaces/0/utilization": 0.54,  # 86 / 160
    "/furnaces/0/loads/0/weight": 18,
    "/furnaces/0/loads/1/weight": 4,
    "/furnaces/1/end": 5,
    "/furnaces/1/utilization": 0.625,
    "/furnaces/1/loads/0/weight": 10,
}


def broken_rules(schedule, request=None):
    schedule = load_draft(schedule) if isinstance(schedule, dict) else schedule
    verdict = verify(load_request(request or small_request()).problem, schedule)
    assert verdict.valid == (not verdict.violations)
    return [(violation.rule, violation.pointer) for violation in verdict.violations]


def test_a_valid_plan_gets_all_five_terms():
    verdict = verify(load_request(small_request()).problem, load_draft(small_plan()))
    assert verdict.valid
    assert verdict.terms == {"makespan": 8, "running_cost": 13, "tardiness": 0, "late_pieces": 0, "changeover_cost": 0}


def test_a_person_may_leave_gaps_and_list_loads_in_any_order():
    assert broken_rules(changed(small_plan(), {"/furnaces/0/loads": [load(9, 12, B=1), load(1, 6, A=1, B=2)]})) == []


def test_no_pieces_need_no_loads():
    assert broken_rules({"furnaces": [], "makespan": 0, "area_bound": 0}, {**small_request(), "products": []}) == []


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"/furnaces/0/loads": [load(0, 5, A=1, B=3)]}, [("capacity", "/furnaces/0/loads/0")]),
        ({"/furnaces/0/loads/0/end": 3}, [("duration", "/furnaces/0/loads/0/end")]),
        ({"/furnaces/0/loads/1/end": 8.000001}, [("duration", "/furnaces/0/loads/1/end")]),
        ({"/furnaces/0/loads/1": load(4.999999, 7.999999, B=1)}, [("overlap", "/furnaces/0/loads/1/start")]),
        ({"/furnaces/1/loads/0": load(-1, 4, A=1)}, [("start", "/furnaces/1/loads/0/start")]),
        ({"/furnaces/0/loads/1": load(5, 8, B=2)}, [("quantity", "/furnaces")]),
        ({"/furnaces/1/loads": []}, [("quantity", "/furnaces")]),
        ({"/furnaces/1/loads": [load(0, 5, A=1), load(5, 6)]}, [("empty_load", "/furnaces/1/loads/1/items")]),
        ({"/furnaces/1/id": "F9"}, [("unknown_furnace", "/furnaces/1/id")]),
        ({"/furnaces/1/id": "F1"}, [("repeated_furnace", "/furnaces/1/id")]),
        ({"/furnaces/1/loads/0": load(0, 5, A=1, Z=1)}, [("unknown_product", "/furnaces/1/loads/0/items/1/product")]),
        ({"/furnaces/1/loads/0": load(0, 5, A=1, B=-1)}, [("whole_pieces", "/furnaces/1/loads/0/items/1/quantity")]),
        ({"/best_bound": 8.000001}, [("bound", "/best_bound")]),
        ({"/best_bound": 7, "/status": "optimal"}, [("bound", "/status")]),
    ],
)
def test_each_broken_rule_is_named_with_its_place(changes, expected):
    assert broken_rules(changed(small_plan(), changes)) == expected


def test_every_load_under_a_long_one_overlaps_it():
    plan = changed(small_plan(), {"/furnaces/0/loads": [load(0, 5, A=1), load(1, 4, B=1), load(4, 7, B=2)]})
    assert broken_rules(plan) == [("overlap", f"/furnaces/0/loads/{index}/start") for index in (1, 2)]


@pytest.mark.parametrize("pointer", sorted(FIGURES.keys() - {"/status", "/best_bound", "/solver", "/solve_seconds"}))
def test_each_stated_figure_is_checked(pointer):
    plan = changed(small_plan(), FIGURES)
    assert broken_rules(plan) == []
    assert broken_rules(changed(plan, {pointer: FIGURES[pointer] + 0.01})) == [("stated_figure", pointer)]


def test_a_solver_must_list_every_furnace_with_its_loads_in_order():
    schedule = load_schedule(changed(small_plan(), FIGURES))
    first, second = schedule.furnaces
    assert broken_rules(schedule) == []
    shuffled = replace(schedule, furnaces=(replace(first, loads=first.loads[::-1]), second))
    assert broken_rules(shuffled) == [("load_order", "/furnaces/0/loads")]
    assert ("missing_furnace", "/furnaces") in broken_rules(replace(schedule, furnaces=(first,)))


@pytest.mark.parametrize(("capacity", "valid"), [("0.300003", True), ("0.300002", False)])
def test_arithmetic_is_exact_whatever_the_callers_precision(capacity, valid):
    product = {"id": "A", "weight": Decimal("0.100001"), "duration": 1, "quantity": 3}
    request = {"furnaces": [{"id": "F", "capacity": capacity}], "products": [product]}
    with localcontext(prec=2):
        assert (broken_rules({"furnaces": [{"id": "F", "loads": [load(0, 1, A=3)]}]}, request) == []) == valid
