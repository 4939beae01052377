"""Instances from Min Cheol Choi's study (see docs/method.md). All share one plant and one range of products."""

from benchmarks.solver import Document

_CAPACITIES = (150, 100, 100, 100, 60)
_WEIGHTS = (14, 7, 5, 8, 13, 16, 11, 18, 25, 18, 17, 18)
_DURATIONS = (21, 24, 65, 48, 24, 24, 49, 15, 36, 73, 32, 34)

QUANTITIES = {
    "table4": (86, 24, 10, 10, 44, 54, 100, 32, 0, 42, 55, 1),
    "table8-week1": (22, 6, 3, 3, 11, 14, 25, 8, 0, 11, 14, 0),
    "table11-1": (80, 28, 10, 8, 48, 45, 107, 27, 0, 34, 64, 13),
    "table11-10": (90, 26, 7, 7, 24, 53, 119, 15, 0, 32, 64, 17),
}


def instance(name: str, times: int = 1) -> Document:
    products = zip(_WEIGHTS, _DURATIONS, QUANTITIES[name], strict=True)
    return {
        "furnaces": [{"id": f"F{number}", "capacity": capacity} for number, capacity in enumerate(_CAPACITIES, 1)],
        "products": [
            {"id": f"P{number}", "weight": weight, "duration": duration, "quantity": quantity * times}
            for number, (weight, duration, quantity) in enumerate(products, 1)
        ],
    }
