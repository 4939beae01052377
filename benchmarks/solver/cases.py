"""The cases of both parts, by name. A request is built only when its case runs."""

from collections.abc import Callable
from functools import partial

from benchmarks.solver import Document, study
from benchmarks.solver.plants import plant, shop

RACE: dict[str, Callable[[], Document]] = {
    **{name: partial(study.instance, name) for name in study.QUANTITIES},
    "plant-5": partial(plant, furnaces=5, products=15, pieces=300, seed=1),
    "plant-10": partial(plant, furnaces=10, products=30, pieces=700, seed=2),
    "plant-20": partial(plant, furnaces=20, products=50, pieces=1500, seed=3, cycles=16),
    "plant-50": partial(plant, furnaces=50, products=100, pieces=4000, seed=4, cycles=20),
    "shop-6": partial(shop, furnaces=6, products=30, pieces=400, seed=5),
}

SCALE: dict[str, Callable[[], Document]] = {
    **{f"table4-x{times}": partial(study.instance, "table4", times) for times in (10, 100, 1000)},
    "products-on-500": partial(plant, furnaces=500, products=20_000, pieces=40_000, seed=6, cycles=200),
    "products-on-5": partial(plant, furnaces=5, products=20_000, pieces=40_000, seed=7, cycles=200),
    "million-pieces": partial(plant, furnaces=50, products=200, pieces=1_000_000, seed=8, cycles=20, heaviest=5),
    "kilograms": partial(plant, furnaces=10, products=60, pieces=1500, seed=9, in_kg=True),
}


def size_of(request: Document) -> str:
    quantities = [product["quantity"] for product in request["products"] if product["quantity"]]
    return f"{len(request['furnaces']):,} furnaces, {len(quantities):,} products, {sum(quantities):,} pieces"


def rules_in(request: Document) -> list[str]:
    """The fields that go beyond the study's problem of weights and durations."""
    fields = {field for each in (request, *request["furnaces"], *request["products"]) for field in each}
    return sorted(fields - {"furnaces", "products", "id", "capacity", "weight", "duration", "quantity"})
