import itertools

import numpy as np
import pytest

from heatplan.solver.kernels.tree import Tree


@pytest.mark.parametrize("seed", range(40))
def test_tree_finds_a_solution_of_rows_added_on_the_way_unless_there_is_none(seed):
    draw = np.random.default_rng(seed)
    rows, at_least = draw.integers(-5, 6, (6, 4)).astype(float), draw.integers(-6, 5, 6) + 0.5
    exists = any((rows @ point >= at_least).all() for point in itertools.product(range(5), repeat=4))
    tree = Tree(np.zeros(5), np.array([4.0, 4, 4, 4, 10]), nodes=100_000, seed=seed)
    while (point := tree.next(lambda: False)) is not None and (rows @ point < at_least).any():
        broken = np.argmin(rows @ point - at_least)
        tree.add_row(np.append(rows[broken], -1), at_least[broken])
    assert (point is not None) == exists
    assert tree.exhausted != exists
