"""The shop-floor rules of a request."""

import random
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from heatplan.errors import InvalidInputError
from heatplan.formats.json_text import dump_json, parse_json
from heatplan.formats.request import dump_request, load_request
from heatplan.limits import Limits
from heatplan.problem import Objective
from heatplan.request import Request
from tests.formats.documents import changed, load, shop_request, small_request
from tests.solver.shop_floor import optimal_objective, random_shop, unchecked_shop


def faults(document, limits=None):
    with pytest.raises(InvalidInputError) as caught:
        load_request(document, limits)
    return [(fault.pointer, fault.detail) for fault in caught.value.faults]


def fixed(furnace, start, end=None, **pieces):
    return {"furnace": furnace, **load(start, end, **pieces)}


def test_every_rule_survives_being_written_and_read():
    for request in [load_request(shop_request()), *(Request(random_shop(seed, tiny=False)) for seed in range(30))]:
        assert load_request(parse_json(dump_json(dump_request(request)).encode())) == request


def test_rules_that_are_not_used_are_not_written():
    written = dump_request(load_request(changed(small_request(), {"/now": 0, "/products/0/priority": 1})))
    del written["options"]
    assert written == small_request()


def test_terms_that_an_objective_does_not_name_weigh_nothing():
    problem = load_request(changed(small_request(), {"/objective/tardiness": 2})).problem
    assert problem.objective == Objective(tardiness=2, makespan=0)


@pytest.mark.parametrize(
    ("timestamp", "hours"),
    [
        ("2027-03-28T06:00:00+02:00", 7),  # the clocks show 8 hours, as they went forward in between
        ("2027-03-27T21:20Z", Decimal("0.333333")),
        ("2027-03-27 16:00:00.000-0500", 0),
        ("2027-03-28t02:45:00+05:45", 0),
        ("2027-03-26T21:00:00z", -24),
        (datetime(2027, 3, 28, 6, tzinfo=ZoneInfo("Europe/Berlin")), 7),
    ],
)
def test_a_timestamp_is_the_real_hours_since_the_start(timestamp, hours):
    for start in ("2027-03-27T22:00:00+01:00", datetime(2027, 3, 27, 22, tzinfo=ZoneInfo("Europe/Berlin"))):
        request = changed(small_request(), {"/products/0/due": timestamp, "/start": start})
        assert load_request(request).problem.products[0].due == hours


@pytest.mark.parametrize(
    ("changes", "pointer", "message"),
    [
        ({"/products/2/due": "2027-03-28T06:00:00"}, None, "no offset from UTC"),
        ({"/products/2/due": "2027-03-28"}, None, "no offset from UTC"),
        ({"/start": "2027-03-28T06:00", "/now": "2027-03-28T07:00Z"}, None, "no offset from UTC"),
        ({"/products/2/due": "2027-02-30T06:00Z"}, None, "not a real time"),
        ({"/products/2/due": "28.03.2027"}, None, "hours, or a timestamp such as"),
        ({"/now": "2027-03-28T07:00Z", "/start": None}, None, "needs a `start`"),
        ({"/start": 5}, None, "must be a timestamp"),
        ({"/furnaces/0/turnaround": "2027-03-28T07:00Z"}, None, "must be a number"),
        ({"/furnaces/0/max_pieces": 0}, None, "at least 1"),
        ({"/furnaces/0/downtime/0/end": 10}, None, "before it starts at 11"),
        ({"/products/0/priority": -1}, None, "at least 0"),
        ({"/products/0/furnaces/0": "F9"}, None, "no furnace 'F9'"),
        ({"/products/0/furnaces": []}, None, "names no furnace"),
        ({"/products/0/furnaces": ["F2"], "/products/0/weight": 11}, None, "takes a piece of weight 11"),
        ({"/products/0/area": 7, "/furnaces/1/area": 1}, None, "too large for every furnace; the most is 6"),
        ({"/products/1/area": 7, "/products/1/weight": 11}, None, "no one furnace takes"),
        ({"/products/1/max_duration": 2}, None, "less than its duration of 3 h"),
        ({"/products/3/release": 28.5}, None, "needs 2 h from its release at 28.5, but the horizon is at 30"),
        ({"/products/0/duration": 8.5, "/fixed_loads/0/end": 30}, "/products/0", "the longest is 8 h"),
        ({"/changeovers/1": {"cost": 1}}, None, "from any recipe to any recipe is also at /changeovers/0"),
        ({"/changeovers/1/form": "soft"}, None, "did you mean 'from'?"),
        ({"/objective": {"makespan": 0}}, None, "nothing is to be minimised"),
        ({"/objective": {}}, None, "nothing is to be minimised"),
        ({"/fixed_loads/0/furnace": "F9"}, None, "no furnace 'F9'"),
        ({"/fixed_loads/0/items/0/product": "Z"}, None, "no product 'Z'"),
        ({"/fixed_loads/0/items/0/quantity": 4}, None, "to 4, but its quantity is 3"),
        ({"/fixed_loads/0/items": []}, None, "must not be empty"),
        ({"/fixed_loads/0/start": -2}, None, "2 h before the plan's start"),
        ({"/fixed_loads/0/end": 25}, None, "must be after the start"),
        ({"/fixed_loads/0/start": 26}, "/fixed_loads/0", "ends at 31, past the horizon of 30"),
        (
            {"/fixed_loads": [fixed("F2", 4, B=1), fixed("F2", 0, A=1)]},
            "/fixed_loads/0/start",
            "furnace 'F2' holds the fixed load at /fixed_loads/1 from 0 to 5",
        ),
    ],
)
def test_a_fault_of_a_rule_is_told_once_at_its_place(changes, pointer, message):
    [(found, detail)] = faults(changed(shop_request(), changes))
    assert found == (pointer or next(iter(changes)))
    assert message in detail


def test_no_value_in_any_place_gets_past_the_checks_as_a_crash():
    def pointers(value, pointer=""):
        children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
        for key, child in children:
            yield f"{pointer}/{key}"
            yield from pointers(child, f"{pointer}/{key}")

    for pointer in pointers(shop_request()):
        for value in (True, [None], {"x": 1}, "", float("nan")):
            found = faults(changed(shop_request(), {pointer: value, "/options/formulation": "slots"}))
            assert any(place.startswith(pointer) for place, _ in found), (pointer, value)


def test_pieces_that_are_all_in_fixed_loads_need_fit_nothing():
    misfit = {"/products/0/weight": 99, "/products/0/furnaces": [], "/products/0/max_duration": 1}
    request = load_request(changed(shop_request(), {**misfit, "/fixed_loads/0/items/0/quantity": 3}))
    assert request.problem.products[0].weight == 99


def test_a_product_is_refused_only_where_there_is_no_schedule():
    draw, refused = random.Random(1), 0
    for _ in range(1500):
        problem = unchecked_shop(draw)
        try:
            load_request(dump_request(Request(problem)))
        except InvalidInputError:
            refused += 1
            assert optimal_objective(problem) is None
    assert refused > 50


def test_slots_names_the_rules_that_it_cannot_model():
    slots = {"/options/formulation": "slots"}
    [(pointer, detail)] = faults(changed(shop_request(), slots))
    assert pointer == "/options/formulation"
    for rule in ("`changeovers`", "`horizon`", "`turnaround` (/furnaces/0/turnaround)", "`due`", "tardiness"):
        assert rule in detail
    idle_rules = {"/start": "2027-01-01T00:00Z", "/furnaces/0/downtime": [], "/objective/makespan": 1, "/now": 0}
    assert load_request(changed(small_request(), slots | idle_rules)).problem.is_plain


def test_the_new_lists_have_limits():
    stops = {"/furnaces/1/downtime": [{"start": 0, "end": 1}]}
    found = faults(changed(shop_request(), stops), Limits(downtime=2, changeovers=1))
    assert [pointer for pointer, _ in found] == ["/changeovers", "/furnaces"]
    assert "HEATPLAN_MAX_CHANGEOVERS" in found[0][1]
    assert "HEATPLAN_MAX_DOWNTIME" in found[1][1]
