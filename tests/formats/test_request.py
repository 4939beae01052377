import json
import random
from decimal import Decimal

import pytest

from heatplan.errors import InvalidInputError
from heatplan.formats.json_text import dump_json, parse_json
from heatplan.formats.request import dump_request, load_request
from heatplan.limits import MAX_FAULTS, Limits
from heatplan.problem import Product
from heatplan.request import Options
from tests.formats.documents import EXAMPLES, changed, small_request


def read(changes, limits=None):
    return load_request(changed(small_request(), changes), limits)


def faults(document, limits=None):
    with pytest.raises(InvalidInputError) as caught:
        load_request(document, limits)
    return [(fault.pointer, fault.detail) for fault in caught.value.faults]


def only_fault(changes, limits=None):
    [fault] = faults(changed(small_request(), changes), limits)
    return fault


def nested(depth):
    return {"a": nested(depth - 1)} if depth else 1


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.json")), ids=lambda path: path.name)
def test_every_example_survives_a_round_trip(path):
    request = load_request(parse_json(path.read_bytes()))
    assert load_request(parse_json(dump_json(dump_request(request)).encode())) == request


def test_every_field_survives_a_round_trip():
    options = {
        "time_limit": 0.1,
        "stall_limit": 2,
        "gap": 0.000001,
        "solver": "cbc",
        "formulation": "slots",
        "strategy": "groups",
        "group_size": 2,
        "groups": [["B"], ["A"]],
        "periods": 3,
        "threads": 2,
        "seed": 7,
    }
    metadata = {"order": [1, 0.123456789, None, True, {"n": 10**30, "text": "1"}]}
    labels = {
        f"{place}/{key}": value
        for place in ("", "/furnaces/0", "/products/0")
        for key, value in (("name", "축"), ("metadata", metadata))
    }
    document = changed(small_request(), {"/options": options, "/plant": "east", **labels})
    assert json.loads(dump_json(dump_request(load_request(document)))) == document


def test_null_means_absent():
    nulls = ["/name", "/products/0/quantity", "/products/0/due", "/options/time_limit", "/options/groups"]
    request = read(dict.fromkeys(nulls))
    assert (request.name, request.problem.products[0].quantity, request.options) == (None, 1, Options())


def test_values_are_read_as_they_are_meant():
    request = read({"/products/0": {"id": 17, "weight": 0.1 + 0.2, "duration": " 7.5 ", "quantity": Decimal("2.0")}})
    assert request.problem.products[0] == Product("17", Decimal("0.3"), Decimal("7.5"), 2)
    assert type(request.problem.products[0].quantity) is int


def test_nothing_needs_to_be_ordered():
    assert read({"/products": []}).problem.products == ()


def test_a_product_with_no_order_need_not_fit_or_be_grouped():
    request = read({"/products/0/weight": 99, "/products/0/quantity": 0, "/options/groups": [["B"]]})
    assert request.options.groups == (("B",),)


@pytest.mark.parametrize(
    ("pointer", "value", "message"),
    [
        ("/products/1/weight", -1, "greater than 0"),
        ("/products/1/weight", 0, "greater than 0"),
        ("/products/1/weight", 1e-9, "six places"),
        ("/products/1/weight", True, "must be a number, not true"),
        ("/products/1/weight", "1,250", "must be a number"),
        ("/products/1/weight", None, "required"),
        ("/products/1/weight", 20.000001, "too heavy for every furnace; the largest holds 20"),
        ("/products/1/duration", 10**9 + 1, "1,000,000,000 (HEATPLAN_MAX_NUMBER)"),
        ("/products/1/quantity", 0.5, "whole number"),
        ("/products/1/quantity", -1, "at least 0"),
        ("/products/1/quantity", False, "must be a number"),
        ("/products/1/id", "A", "duplicate id"),
        ("/products/1/id", " ", "empty"),
        ("/products/1/id", 1.5, "text or a whole number"),
        ("/products/1/id", True, "text or a whole number"),
        ("/products/1/id", "x" * 201, "200 characters"),
        ("/products/1/id", "\ud800", "Unicode"),
        ("/products/1/quantitiy", 1, "did you mean 'quantity'?"),
        ("/products/1/Weight", 1, "did you mean 'weight'?"),
        ("/products/1", None, "null"),
        ("/products/1", [], "must be an object"),
        ("/products", {}, "must be a list"),
        ("/furnaces/1/id", "F1", "duplicate id"),
        ("/furnaces/0/capacity", 0, "greater than 0"),
        ("/furnaces", [], "empty"),
        ("/_schema", 1, "the known ones are name, plant"),
        ("/name", 5, "must be text"),
        ("/metadata", [], "must be an object"),
        ("/metadata/when", object(), "must be a JSON value"),
        ("/options", "fast", "must be an object"),
        ("/options/solver", "gurobbi", "did you mean 'gurobi'?"),
        ("/options/solver", ["cbc"], "must be one of"),
        ("/options/time_limit", 0, "greater than 0"),
        ("/options/time_limit", 14_401, "HEATPLAN_MAX_TIME_LIMIT"),
        ("/options/periods", 101, "HEATPLAN_MAX_PERIODS"),
        ("/options/group_size", 0, "at least 1"),
        ("/options/gap", 5, "limit of 1"),
        ("/options/threads", 0, "at least 1"),
        ("/options/seed", 2**31, "limit of 2,000,000,000"),
        ("/options/groups", [["A"]], "in no group: 'B'"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_a_bad_value_is_one_located_fault(pointer, value, message):
    found_pointer, detail = only_fault({pointer: value})
    assert found_pointer == pointer
    assert message in detail


@pytest.mark.parametrize("pointer", ["/products/0/weight", "/products/0/quantity", "/products/0/id", "/metadata/n"])
@pytest.mark.parametrize(
    "text", ["NaN", "Infinity", "-Infinity", "1e999999", "1e" + "9" * 30, "9" * 5000], ids=lambda text: text[:10]
)
def test_a_number_beyond_reason_is_one_short_located_fault(pointer, text):
    data = json.dumps(changed(small_request(), {pointer: "@"})).replace('"@"', text).encode()
    [(found_pointer, detail)] = faults(parse_json(data))
    assert found_pointer == pointer
    assert len(detail) < 200


def test_faults_of_fields_and_between_fields_are_told_together():
    document = changed(
        small_request(),
        {
            "/furnaces/1/id": "F1",
            "/products/0/weight": 50,
            "/products/0/duration": "long",
            "/options": {"time_limt": 5, "groups": [["A", "A", "Z"], []]},
        },
    )
    assert sorted(pointer for pointer, _ in faults(document)) == [
        "/furnaces/1/id",
        "/options/groups",
        "/options/groups/0/1",
        "/options/groups/0/2",
        "/options/groups/1",
        "/options/time_limt",
        "/products/0/duration",
        "/products/0/weight",
    ]


def test_faults_keep_their_places_after_an_unreadable_item():
    document = small_request()
    document["products"] = [7, {}, {"id": "C", "weight": 21, "duration": 1}]
    assert faults(document)[-1][0] == "/products/2/weight"


def test_no_piece_is_called_too_heavy_while_a_capacity_is_unknown():
    assert only_fault({"/furnaces/0/capacity": "big", "/products/0/weight": 15})[0] == "/furnaces/0/capacity"


@pytest.mark.parametrize(("limit", "most"), [("furnaces", 2), ("products", 2), ("pieces", 5), ("loads", 2)])
def test_a_request_may_reach_a_limit_but_not_pass_it(limit, most):
    assert read({}, Limits(**{limit: most}))
    assert f"limit of {most - 1} (HEATPLAN_MAX_{limit.upper()})" in only_fault({}, Limits(**{limit: most - 1}))[1]


def test_pieces_that_cannot_share_a_load_count_as_a_load_each():
    assert "at least 100,001 loads" in only_fault({"/products/0/weight": 11, "/products/0/quantity": 100_001})[1]


def test_a_list_past_its_limit_is_not_read():
    assert "HEATPLAN_MAX_PRODUCTS" in only_fault({"/products": [None] * 20_001})[1]
    assert "HEATPLAN_MAX_PRODUCTS" in only_fault({"/options/groups": [[None] * 15_000] * 2})[1]


def test_defaults_give_way_to_lower_limits():
    options = read({}, Limits(time_limit=10, periods=2)).options
    assert (options.time_limit, options.periods) == (10, 2)


def test_metadata_may_not_nest_without_end():
    assert read({"/metadata": nested(32)}).metadata == nested(32)
    assert "32 levels" in only_fault({"/metadata": nested(33)})[1]


def test_a_flood_of_faults_is_cut_short_and_says_so():
    found = faults(changed(small_request(), {"/products": [{}] * 20_000}))
    assert len(found) == MAX_FAULTS + 1
    assert "more faults" in found[-1][1]


@pytest.mark.parametrize("document", [None, [], "text", 5])
def test_a_request_must_be_an_object(document):
    [(pointer, detail)] = faults(document)
    assert (pointer, detail.startswith("must be an object")) == ("", True)


def test_any_mix_of_wrong_values_is_refused_or_read_and_never_crashes():
    rng = random.Random(0)
    values = [None, True, 0, -1, 3, 0.5, float("nan"), 10**5000, "", "A", [], [[]], [None], [["A"], 1], {}, {"a": {}}]
    pointers = [  # inner ones first, so that each still has its place when it is set
        *("/options/groups", "/options/periods", "/options/solver", "/furnaces/0/id", "/furnaces/0/capacity"),
        *("/products/0/id", "/products/0/weight", "/products/0/quantity", "/products/1/metadata"),
        *("/products/1", "/furnaces/1", "/options", "/products", "/furnaces"),
    ]
    accepted = 0
    for _ in range(3000):
        changes = {pointer: rng.choice(values) for pointer in pointers if rng.random() < 0.15}
        try:
            request = read(changes)
        except InvalidInputError:
            continue
        accepted += 1
        assert load_request(parse_json(dump_json(dump_request(request)).encode())) == request
    assert 0 < accepted < 3000
