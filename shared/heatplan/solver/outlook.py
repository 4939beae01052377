"""What is left to decide, once fixed loads are taken as facts and rules that cannot bind are set aside."""

from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal, localcontext

from heatplan.numbers import EXACT, ZERO
from heatplan.problem import Downtime, Problem, Product
from heatplan.schedule import Load


class Outlook:
    """Its lists follow the problem's order of furnaces."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.fixed = _fixed_loads(problem)  # in time order
        self.opens: list[Decimal] = []  # when the first setup of a new load can begin
        self.downtime: list[list[Downtime]] = []  # the stops after that, in time order
        for furnace, fixed in zip(problem.furnaces, self.fixed, strict=True):
            opens = max(problem.now, furnace.available_from, ZERO)
            spans = [(stop.start, stop.end) for stop in furnace.downtime] + [(load.start, load.end) for load in fixed]
            for start, end in sorted(spans):
                if start <= opens:
                    opens = max(opens, end)
            self.opens.append(opens)
            self.downtime.append(sorted((s for s in furnace.downtime if s.start > opens), key=lambda s: s.start))
        self.products = self._products_left()  # with the quantities that are not in fixed loads
        recipes_used = any(product.recipe is not None for product in problem.ordered_products)
        self.has_changeovers = recipes_used and any(
            rule.duration or (rule.cost and problem.objective.changeover_cost) for rule in problem.changeovers
        )

    @property
    def order_matters(self) -> bool:
        """If not, a schedule is as good in any order of each furnace's new loads, and no furnace need wait."""
        return (
            self.has_changeovers
            or any(self.downtime)
            or any(product.release or product.due is not None for product in self.products)
            or any(fixed and fixed[-1].end > opens for fixed, opens in zip(self.fixed, self.opens, strict=True))
        )

    def _products_left(self) -> list[Product]:
        fixed: Counter[str] = Counter()
        for load in self.problem.fixed_loads:
            for item in load.items:
                fixed[item.product] += item.quantity
        objective, earliest = self.problem.objective, min(self.opens)
        lateness_counts = bool(objective.tardiness or objective.late_pieces)
        products = []
        for product in self.problem.ordered_products:
            if fixed[product.id]:
                product = replace(product, quantity=product.quantity - fixed[product.id])
            if product.release and product.release <= earliest:
                product = replace(product, release=ZERO)
            if product.due is not None and not (lateness_counts and product.priority):
                product = replace(product, due=None)
            if product.quantity:
                products.append(product)
        return products


def _fixed_loads(problem: Problem) -> list[list[Load]]:
    products = {product.id: product for product in problem.products} if problem.fixed_loads else {}
    loads: dict[str, list[Load]] = defaultdict(list)
    with localcontext(EXACT):
        for load in sorted(problem.fixed_loads, key=lambda load: load.start):
            usual_end = load.start + max(products[item.product].duration for item in load.items)
            weight = sum((products[item.product].weight * item.quantity for item in load.items), ZERO)
            end = usual_end if load.end is None else load.end
            loads[load.furnace].append(Load(load.start, end, load.items, weight=weight))
    return [loads[furnace.id] for furnace in problem.furnaces]
