"""The figures of a plan, worked out apart from the verifier that checks them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal, localcontext

from heatplan.numbers import EXACT, ONE, PLACES, ZERO, exact
from heatplan.problem import Changeover, Furnace, Problem
from heatplan.schedule import FurnaceSchedule, LateProduct, Load

Plan = Mapping[str, Sequence[Load]]  # furnace id -> its loads in time order; an unused furnace may be missing

_FREE = Changeover()


def area_bound(problem: Problem) -> Decimal:
    """The makespan if pieces could be poured into furnaces that are always full, rounded down to six places."""
    with localcontext(EXACT):
        area = sum(product.weight * product.duration * product.quantity for product in problem.products)
        if not area:
            return ZERO
        hours = area / sum((furnace.capacity for furnace in problem.furnaces), ZERO)
        return hours.quantize(ONE.scaleb(-PLACES), ROUND_FLOOR)


def makespan(plan: Plan) -> Decimal:
    return max((loads[-1].end for loads in plan.values() if loads), default=ZERO)


def furnace_hours(plan: Plan) -> Decimal:
    with localcontext(EXACT):
        return sum((load.end - load.start for loads in plan.values() for load in loads), ZERO)


class Changeovers:
    """Looks up the rule for a change of recipe."""

    def __init__(self, problem: Problem) -> None:
        self._rules = {(rule.from_recipe, rule.to_recipe): rule for rule in problem.changeovers}

    def between(self, before: str | None, after: str | None) -> Changeover:
        if self._rules and before is not None and after is not None:
            wildcards = [(before, None), (None, after), (None, None)] if before != after else []
            for sides in [(before, after), *wildcards]:
                if sides in self._rules:
                    return self._rules[sides]
        return _FREE


class Figures:
    """Measures the plans of one problem, fixed loads included. It reads only loads' times, items and weights.

    An unknown product counts for nothing here, and is left for the verifier to name.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._changeovers = Changeovers(problem)
        self._recipes = {each.id: each.recipe for each in problem.products if each.recipe is not None}
        self._dues = {each.id: (each.due, each.priority) for each in problem.products if each.due is not None}
        self._areas = {each.id: EXACT.multiply(each.weight, each.duration) for each in problem.products}
        self._fixed = {(load.furnace, load.start) for load in problem.fixed_loads}

    def terms(self, plan: Plan) -> dict[str, Decimal]:
        running_cost = changeover_cost = tardiness = late_pieces = ZERO
        with localcontext(EXACT):
            for furnace in self._problem.furnaces:
                loads = plan.get(furnace.id, ())
                running_cost += furnace.hourly_cost * sum(load.end - load.start for load in loads)
                if self._problem.changeovers:
                    changeover_cost += sum(rule.cost for _, _, rule in self._changes(furnace, loads))
            for product, pieces, end in self._late_items(plan):
                due, priority = self._dues[product]
                tardiness += (end - due) * pieces * priority
                late_pieces += pieces * priority
        return {
            "makespan": makespan(plan),
            "running_cost": running_cost,
            "tardiness": tardiness,
            "late_pieces": late_pieces,
            "changeover_cost": changeover_cost,
        }

    def weigh(self, terms: Mapping[str, Decimal]) -> Decimal:
        with localcontext(EXACT):
            weighed = (terms[name] * weight for name, weight in vars(self._problem.objective).items() if weight)
            return sum(weighed, ZERO)

    def objective(self, plan: Plan) -> Decimal:
        return self.weigh(self.terms(plan))

    def furnace_schedules(self, plan: Plan) -> tuple[FurnaceSchedule, ...]:
        """Every furnace, in the problem's order."""
        length = makespan(plan)
        schedules = []
        with localcontext(EXACT):
            for furnace in self._problem.furnaces:
                loads = tuple(self._labelled(furnace, plan.get(furnace.id, ())))
                items = (item for load in loads for item in load.items)
                area = sum((self._areas.get(item.product, ZERO) * item.quantity for item in items), ZERO)
                schedules.append(
                    FurnaceSchedule(
                        id=furnace.id,
                        loads=loads,
                        end=loads[-1].end if loads else ZERO,
                        utilization=exact(area / (furnace.capacity * length)) if length else ZERO,
                    )
                )
        return tuple(schedules)

    def late_products(self, plan: Plan) -> tuple[LateProduct, ...]:
        counts: Counter[str] = Counter()
        completions: dict[str, Decimal] = {}
        for product, pieces, end in self._late_items(plan):
            counts[product] += pieces
            completions[product] = max(end, completions.get(product, end))
        late = (
            LateProduct(
                product=product,
                due=due,
                completion=completions[product],
                lateness=completions[product] - due,
                late_pieces=counts[product],
            )
            for product, (due, _) in self._dues.items()
            if product in counts
        )
        return tuple(sorted(late, key=lambda each: -each.lateness))

    def _late_items(self, plan: Plan) -> Iterator[tuple[str, int, Decimal]]:
        for loads in plan.values() if self._dues else ():
            for load in loads:
                for item in load.items:
                    if item.product in self._dues and self._dues[item.product][0] < load.end:
                        yield item.product, item.quantity, load.end

    def _changes(self, furnace: Furnace, loads: Sequence[Load]) -> Iterator[tuple[Load, str | None, Changeover]]:
        """Each load, its recipe, and the changeover that leads to it."""
        current = furnace.recipe
        for load in loads:
            recipe = self._recipes.get(load.items[0].product) if load.items else None
            yield load, recipe, self._changeovers.between(current, recipe)
            if recipe is not None:
                current = recipe

    def _labelled(self, furnace: Furnace, loads: Sequence[Load]) -> Iterator[Load]:
        previous_end = ZERO
        for load, recipe, changeover in self._changes(furnace, loads):
            setup = changeover.duration + furnace.turnaround
            fixed = bool(self._fixed) and (furnace.id, load.start) in self._fixed
            if fixed:  # the shop may have been quicker than the rules say
                setup = min(setup, load.start - previous_end)
            previous_end = load.end
            if (load.recipe, load.setup, load.fixed) != (recipe, setup, fixed):
                load = Load(
                    load.start, load.end, load.items, weight=load.weight, recipe=recipe, setup=setup, fixed=fixed
                )
            yield load
