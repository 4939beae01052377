import random
from collections import Counter
from dataclasses import replace

import pytest

from heatplan.errors import InvalidInputError
from heatplan.formats.files import read_document
from heatplan.formats.replan import load_replan, replanned_request
from heatplan.formats.request import load_request
from heatplan.formats.schedule import load_draft
from heatplan.limits import Limits
from heatplan.request import Options, Request
from heatplan.solver import solve
from heatplan.solver.repairing import carried_over
from heatplan.verifier import verify
from tests.formats.documents import EXAMPLES, load
from tests.solver.problems import example
from tests.solver.shop_floor import random_shop

QUICK = Options(time_limit=0.3, solver="highs", threads=1)

# A and B are alike, so only a repair that minds their ids keeps them apart.
PARENT = load_request(
    {
        "furnaces": [{"id": "F1", "capacity": 2}, {"id": "F2", "capacity": 2}],
        "products": [
            {"id": "A", "weight": 1, "duration": 4, "quantity": 4},
            {"id": "B", "weight": 1, "duration": 4, "quantity": 4},
        ],
    }
)
PLAN = load_draft(
    {
        "furnaces": [
            {"id": "F1", "loads": [load(0, 4, B=2), load(4, 8, A=2)]},
            {"id": "F2", "loads": [load(0, 4, B=1, A=1), load(4, 8, A=1, B=1)]},
        ]
    }
)
F1, F2 = [(0, "BB"), (4, "AA")], [(0, "BA"), (4, "AB")]


def repaired(body):
    plan = carried_over(replanned_request(body, PARENT, PLAN, Limits()).problem, PLAN, Limits())
    return plan and [
        [(each.start, "".join(item.product * item.quantity for item in each.items)) for each in plan.get(id_, ())]
        for id_ in ("F1", "F2")
    ]


def stop(start, end):
    return {"furnaces": [{"id": "F1", "add_downtime": [{"start": start, "end": end}]}]}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ({"now": 2}, [F1, F2]),
        ({"now": 2, **stop(5, 7)}, [[(0, "BB"), (7, "AA")], F2]),
        ({"now": 2, **stop(1, 3)}, [[(3, "BB"), (7, "AA")], F2]),
        ({"now": 2, "products": [{"id": "B", "quantity": 3}]}, [F1, [(0, "BA"), (4, "A")]]),
        (
            {"now": 2, "fixed_loads": [{"furnace": "F1", **load(1, 6, B=2)}]},
            [[(1, "BB"), (6, "AA")], [(2, "BA"), (6, "AB")]],
        ),
        (
            {"now": 2, "products": [{"id": "R", "weight": 2, "duration": 1, "furnaces": ["F2"]}]},
            [F1, [*F2, (8, "R")]],
        ),
        ({"now": 2, "horizon": 12, **stop(4, 10)}, [[(0, "BB")], [*F2, (8, "AA")]]),
        ({"now": 2, "horizon": 11, **stop(4, 10)}, None),
    ],
)
def test_a_repair_moves_only_what_the_change_forces(body, expected):
    assert repaired(body) == expected


def test_a_schedule_that_is_still_valid_is_not_tidied_for_the_same_objective():
    problem = replace(
        PARENT.problem, furnaces=(replace(PARENT.problem.furnaces[0], capacity=4), PARENT.problem.furnaces[1])
    )
    schedule = solve(problem, QUICK, start_from=PLAN)  # two loads of four in F1 would be as quick, and thriftier
    assert schedule.status == "optimal"
    assert [[each.items for each in furnace.loads] for furnace in schedule.furnaces] == [
        [each.items for each in furnace.loads] for furnace in PLAN.furnaces
    ]


def test_a_schedule_with_idle_time_gives_way_to_a_better_one():
    late = load_draft(
        {
            "furnaces": [
                {"id": "F1", "loads": [load(1, 5, A=2), load(9, 13, A=2)]},
                {"id": "F2", "loads": [load(0, 4, B=2), load(4, 8, B=2)]},
            ]
        }
    )
    assert solve(PARENT.problem, QUICK, start_from=late).makespan == 8


def loads_of(schedule):
    return {(furnace.id, each.start, each.end, each.items) for furnace in schedule.furnaces for each in furnace.loads}


def test_a_breakdown_and_a_rush_order_change_no_started_load_but_the_one_that_is_cut():
    request = example("shop/week")
    schedule = solve(request.problem, QUICK)
    for name, broken in (("breakdown", "Pit"), ("rush-order", None)):
        replan = load_replan(read_document(EXAMPLES / "shop" / f"{name}.json", Limits()), request, schedule)
        problem = replan.request.problem
        started = {each for each in loads_of(schedule) if each[1] < problem.now}
        cut = {each for each in started if each[0] == broken and each[2] > problem.now}
        request, schedule = replan.request, solve(problem, QUICK, start_from=replan.start_from)

        assert len(cut) == bool(broken) < len(started)
        assert {each for each in loads_of(schedule) if each[1] < problem.now} == started - cut
        treated = Counter()
        for *_, items in loads_of(schedule):
            treated.update({item.product: item.quantity for item in items})
        assert treated == {product.id: product.quantity for product in problem.products}
    assert treated["rush-hub"] == 4


def random_change(draw, problem, makespan):
    now = round(float(makespan) * draw.random(), 1)
    furnace, product = draw.choice(problem.furnaces), draw.choice(problem.products)
    breakdown = {"add_downtime": [{"start": now - draw.randint(0, 2), "end": now + draw.randint(0, 9)}]}
    furnace_changes = [breakdown, breakdown, {"capacity": 9}, {"max_pieces": 1}, {"area": 5}, {"turnaround": 4}]
    product_changes = [
        {"quantity": product.quantity + draw.randint(-2, 4)},
        {"duration": 11, "max_duration": None},
        {"recipe": "Z"},
        {"weight": 5},
        {"furnaces": [furnace.id]},
        {"release": now + 9},
    ]
    return {
        "now": now,
        "furnaces": [{"id": furnace.id, **draw.choice(furnace_changes)}],
        "products": [{"id": product.id, **draw.choice(product_changes)}, {"id": "new", "weight": 1, "duration": 2}],
    }


@pytest.mark.parametrize("seed", range(20))
def test_any_change_is_repaired_into_a_valid_schedule(seed):
    hurried, draw = replace(QUICK, time_limit=0.01), random.Random(seed)
    request = Request(replace(random_shop(seed, tiny=False), horizon=None))
    schedule, repairs = solve(request.problem, hurried), 0
    for _ in range(8):
        try:
            problem = load_replan(
                random_change(draw, request.problem, schedule.makespan), request, schedule
            ).request.problem
        except InvalidInputError:
            continue
        plan = carried_over(problem, schedule, Limits())
        furnaces = [
            {
                "id": id_,
                "loads": [load(each.start, each.end, **{i.product: i.quantity for i in each.items}) for each in loads],
            }
            for id_, loads in plan.items()
        ]
        assert verify(problem, load_draft({"furnaces": furnaces})).violations == ()
        repairs += 1
    assert repairs
