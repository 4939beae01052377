import numpy as np

from heatplan.solver.kernels import library
from heatplan.solver.kernels.tree import Tree
from tests.solver.kernels.test_shop import random_shop


def test_a_handle_freed_in_the_middle_of_a_call_leaves_its_result_alone(monkeypatch):
    shop, _, _ = random_shop(1)
    furnaces = np.array([0, 1]), np.zeros(2), np.zeros(2)
    expected = shop.construct(*furnaces, 100)
    trees, invoke = [Tree(np.zeros(2), np.ones(2), nodes=1, seed=0)], library._invoke

    def invoke_after_collecting(kernel, *arguments):
        if kernel == "result_length":
            trees.clear()
        return invoke(kernel, *arguments)

    monkeypatch.setattr(library, "_invoke", invoke_after_collecting)
    assert shop.construct(*furnaces, 100) == expected != []
