"""A small request and a valid plan for it, for tests to bend."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def small_request():
    return {
        "furnaces": [{"id": "F1", "capacity": 20}, {"id": "F2", "capacity": 10}],
        "products": [
            {"id": "A", "weight": 10, "duration": 5, "quantity": 2},
            {"id": "B", "weight": 4, "duration": 3, "quantity": 3},
        ],
    }


def load(start, end, **pieces):
    return {"start": start, "end": end, "items": [{"product": key, "quantity": n} for key, n in pieces.items()]}


def small_plan():
    return {
        "furnaces": [
            {"id": "F1", "loads": [load(0, 5, A=1, B=2), load(5, 8, B=1)]},
            {"id": "F2", "loads": [load(0, 5, A=1)]},
        ]
    }


def shop_request():
    """It uses every rule, and `shop_plan` keeps each with nothing to spare."""
    return {
        "start": "2027-03-27T22:00:00+01:00",
        "now": 2,
        "horizon": 30,
        "furnaces": [
            {
                "id": "F1",
                "capacity": 20,
                "area": 6,
                "max_pieces": 3,
                "downtime": [{"start": 11, "end": 14}, {"start": 22, "end": 22}],
                "recipe": "soft",
                "turnaround": 1,
                "hourly_cost": 2.5,
            },
            {"id": "F2", "capacity": 10, "available_from": 4},
        ],
        "products": [
            {"id": "A", "weight": 5, "duration": 5, "quantity": 3, "recipe": "hard", "area": 2, "furnaces": ["F1"]},
            {"id": "B", "weight": 4, "duration": 3, "quantity": 2, "recipe": "hard", "area": 2, "max_duration": 5},
            {"id": "C", "weight": 6, "duration": 4, "quantity": 3, "recipe": "soft", "due": 17.5, "priority": 3},
            {"id": "D", "weight": 9, "duration": 2, "release": 7},
        ],
        "changeovers": [{"duration": 2, "cost": 10}, {"from": "soft", "to": "hard", "duration": 3, "cost": 7}],
        "fixed_loads": [{"furnace": "F1", "start": 25, "items": [{"product": "A", "quantity": 1}]}],
        "objective": {"makespan": 1, "running_cost": 0.5, "tardiness": 2, "late_pieces": 1, "changeover_cost": 0.1},
    }


def shop_plan():
    return {
        "furnaces": [
            {"id": "F1", "loads": [load(6, 11, A=2, B=1), load(17, 21, C=3), load(25, 30, A=1)]},
            {"id": "F2", "loads": [load(4, 7, B=1), load(7, 9, D=1)]},
        ]
    }


def changed(document, changes):
    """Set values by JSON pointer, in place."""
    for pointer, value in changes.items():
        *path, last = [int(step) if step.isdigit() else step for step in pointer.split("/")[1:]]
        container = document
        for step in path:
            container = container[step] if isinstance(step, int) else container.setdefault(step, {})
        container[last] = value
    return document
