"""The optimum of a tiny problem by trying everything, and tiny random problems. Shares no code with the solver."""

import random
from decimal import Decimal
from functools import cache
from itertools import product as combinations

from heatplan.problem import Furnace, Problem, Product

NEVER = Decimal("Infinity")


def optimal_makespan(problem):
    products = problem.ordered_products

    def selections(counts):
        return combinations(*(range(count + 1) for count in counts))

    def without(counts, taken):
        return tuple(count - less for count, less in zip(counts, taken, strict=True))

    @cache
    def on_one_furnace(capacity, counts):
        if not any(counts):
            return Decimal(0)
        best = NEVER
        for load in selections(counts):
            contents = [(product, count) for product, count in zip(products, load, strict=True) if count]
            if contents and sum(product.weight * count for product, count in contents) <= capacity:
                length = max(product.duration for product, _ in contents)
                best = min(best, length + on_one_furnace(capacity, without(counts, load)))
        return best

    @cache
    def on_furnaces(capacities, counts):
        if len(capacities) == 1:
            return on_one_furnace(capacities[0], counts)
        return min(
            max(on_one_furnace(capacities[0], share), on_furnaces(capacities[1:], without(counts, share)))
            for share in selections(counts)
        )

    return on_furnaces(
        tuple(furnace.capacity for furnace in problem.furnaces), tuple(product.quantity for product in products)
    )


def tiny_problem(seed, *, places=0):
    """Up to three furnaces and four products, with numbers of so many decimal places."""
    draw = random.Random(seed)

    def number(low, high):
        return Decimal(draw.randint(int(low * 10**places), int(high * 10**places))).scaleb(-places)

    sizes = [number(8, 20), number(5, 20)]
    furnaces = tuple(Furnace(f"F{index}", draw.choice(sizes)) for index in range(draw.randint(1, 3)))
    largest = max(furnace.capacity for furnace in furnaces)
    products = tuple(
        Product(f"P{index}", number(1, draw.choice([largest, largest / 2])), number(2, 12), draw.randint(index < 2, 3))
        for index in range(draw.randint(2, 4))
    )
    return Problem(furnaces, products)
