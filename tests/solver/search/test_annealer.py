"""The search on random mixes of all rules, against the verifier and brute force."""

import pytest

from heatplan.solver.search import time_layout
from tests.solver.search.shops import finish_round, new_annealer, random_instance, verified_objective
from tests.solver.shop_floor import optimal_objective


def cost_of_fixed_loads(instance):
    """What the search leaves out: their hours, their lateness, and the changeovers before those that are past."""
    problem, outlook = instance.problem, instance.outlook
    products, weights = {product.id: product for product in problem.products}, problem.objective
    costs = {(rule.from_recipe, rule.to_recipe): rule.cost for rule in problem.changeovers}
    cost = 0
    for furnace, loads, opens in zip(problem.furnaces, outlook.fixed, outlook.opens, strict=True):
        before = furnace.recipe
        for load in loads:
            cost += weights.running_cost * furnace.hourly_cost * (load.end - load.start)
            for item in load.items:
                if (due := products[item.product].due) is not None and load.end > due:
                    each = weights.late_pieces + weights.tardiness * (load.end - due)
                    cost += products[item.product].priority * item.quantity * each
            after = products[load.items[0].product].recipe
            if before and after and load.end <= opens:
                keys = [(before, after), (before, None), (None, after), (None, None)][: 1 if before == after else 4]
                cost += weights.changeover_cost * next((costs[key] for key in keys if key in costs), 0)
            before = after or before
    return cost


@pytest.mark.parametrize("seed", range(120))
def test_best_layout_is_valid_and_costs_what_the_verifier_finds(seed):
    instance = random_instance(seed, tiny=False, order_free=seed % 4 == 0)
    annealer = new_annealer(instance, seed)
    for _ in range(2):
        finish_round(annealer)
        if not annealer.score.overrun:
            objective = verified_objective(instance, annealer.best()) - cost_of_fixed_loads(instance)
            assert annealer.score.objective == pytest.approx(float(objective), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(300))
def test_tiny_problem_ends_at_the_optimum_of_brute_force(seed):
    instance = random_instance(seed, order_free=seed % 4 == 0)
    optimum = optimal_objective(instance.problem)
    annealer = new_annealer(instance)
    found = None
    for _ in range(3 if optimum is None else 500):
        finish_round(annealer)
        if time_layout(instance, annealer.best()) is not None:
            found = verified_objective(instance, annealer.best())
            if found == optimum:
                break
    assert found == optimum
