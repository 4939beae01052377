"""Models whose answers are known, and a view of the processes that solve them."""

import random
import subprocess
import time

from heatplan.solver.backends import Model


def never():
    return False


def knapsack():
    """Its optimum is -21, at 0, 1, 1, 1."""
    model = Model()
    items = [model.add_variable(high=1, cost=-value) for value in (8, 11, 6, 4)]
    model.add_row(zip(items, (5, 7, 4, 3), strict=True), high=14)
    return model


def market_split():
    """Solutions come at once, but no solver proves the best of them for hours. Its LP bound is 10."""
    draw, model = random.Random(0), Model()
    choices = [model.add_variable(high=1) for _ in range(60)]
    for _ in range(7):
        weights = [draw.randrange(100) for _ in choices]
        over, under = model.add_variable(cost=1), model.add_variable(cost=1)
        half = sum(weights) // 2
        model.add_row([*zip(choices, weights, strict=True), (over, -1), (under, 1)], low=half, high=half)
    model.add_variable(low=10, cost=1)
    return model


def wide(variables):
    model = Model()
    for _ in range(variables):
        model.add_variable(low=1, cost=1)
    return model


def living_processes():
    """Each process's parent, by id."""
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat=,comm="], capture_output=True, text=True, check=True)
    rows = [line.split() for line in listing.stdout.splitlines()]
    return {int(row[0]): int(row[1]) for row in rows if not row[2].startswith("Z") and row[3] != "ps"}


def descendants(pid):
    parents, found = living_processes(), set()
    while more := {child for child, parent in parents.items() if parent in found | {pid}} - found:
        found |= more
    return found


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()
