"""Invented plants. The same arguments always give the same request."""

import random
from collections.abc import Sequence
from itertools import pairwise

from benchmarks.solver import Document

_CAPACITIES = (40, 60, 80, 100, 120, 150)  # tonnes
_QUARTER_HOURS = range(24, 289)  # 6 to 72 hours
_RECIPES = ("anneal", "normalise", "harden", "temper")


def plant(
    furnaces: int, products: int, pieces: int, *, seed: int, cycles: int = 12, heaviest: int = 25, in_kg: bool = False
) -> Document:
    """Products all differ, and share `cycles` durations. Weights are to 0.01 t, or else to the kilogram."""
    rng = random.Random(seed)
    durations = [quarters / 4 for quarters in rng.sample(_QUARTER_HOURS, cycles)]
    steps_per_tonne = 1000 if in_kg else 100
    weights = range(heaviest * steps_per_tonne // 25, heaviest * steps_per_tonne + 1)
    pairs = (divmod(pair, cycles) for pair in rng.sample(range(len(weights) * cycles), products))
    quantities = _split(pieces, products, rng)
    return {
        "furnaces": [
            {"id": f"F{number}", "capacity": rng.choice(_CAPACITIES) * (1000 if in_kg else 1)}
            for number in range(1, furnaces + 1)
        ],
        "products": [
            {
                "id": f"P{number}",
                "weight": weights[weight] if in_kg else weights[weight] / steps_per_tonne,
                "duration": durations[cycle],
                "quantity": quantity,
            }
            for number, ((weight, cycle), quantity) in enumerate(zip(pairs, quantities, strict=True), 1)
        ],
    }


def shop(furnaces: int, products: int, pieces: int, *, seed: int) -> Document:
    """A plant where the order of loads matters. Its dates are spread over the time that the work takes."""
    request = plant(furnaces, products, pieces, seed=seed)
    rng = random.Random(f"rules {seed}")
    tonne_hours = sum(each["weight"] * each["duration"] * each["quantity"] for each in request["products"])
    span = tonne_hours / sum(furnace["capacity"] for furnace in request["furnaces"])
    for product in request["products"]:
        release = rng.choice((0, round(rng.uniform(0, 0.6) * span)))
        due = round(release + product["duration"] + rng.uniform(0.2, 0.9) * span)
        product.update(recipe=rng.choice(_RECIPES), release=release, due=due, priority=rng.choice((1, 1, 2, 5)))
    for furnace in request["furnaces"]:
        furnace.update(recipe=rng.choice(_RECIPES), turnaround=0.5)
    for furnace in request["furnaces"][::2]:
        start = round(rng.uniform(0.2, 0.8) * span)
        furnace["downtime"] = [{"start": start, "end": start + rng.choice((8, 24))}]
    request["changeovers"] = [
        {"from": before, "to": after, "duration": rng.randint(4, 24) / 4, "cost": rng.randint(1, 5)}
        for before in _RECIPES
        for after in _RECIPES
        if before != after
    ]
    request["objective"] = {"makespan": 1, "tardiness": 0.05, "changeover_cost": 1}
    return request


def _split(total: int, parts: int, rng: random.Random) -> Sequence[int]:
    """Uneven, as orders are, and at least 1 each."""
    cuts = [0, *sorted(rng.sample(range(1, total), parts - 1)), total]
    return [after - before for before, after in pairwise(cuts)]
