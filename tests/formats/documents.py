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


def changed(document, changes):
    """Set values by JSON pointer, in place."""
    for pointer, value in changes.items():
        *path, last = [int(step) if step.isdigit() else step for step in pointer.split("/")[1:]]
        container = document
        for step in path:
            container = container[step] if isinstance(step, int) else container.setdefault(step, {})
        container[last] = value
    return document
