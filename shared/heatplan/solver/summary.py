"""The figures of a plan, worked out apart from the verifier that checks them."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal, localcontext

from heatplan.numbers import EXACT, ONE, PLACES, ZERO, exact
from heatplan.problem import Problem
from heatplan.schedule import FurnaceSchedule, Load

Plan = Mapping[str, Sequence[Load]]  # furnace id -> its loads in time order; an unused furnace may be missing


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


def terms_of(plan: Plan) -> dict[str, Decimal]:
    """A furnace hour costs 1, nothing is due and nothing needs a changeover."""
    return {
        "makespan": makespan(plan),
        "running_cost": furnace_hours(plan),
        "tardiness": ZERO,
        "late_pieces": ZERO,
        "changeover_cost": ZERO,
    }


def objective_of(plan: Plan) -> Decimal:
    return makespan(plan)


def furnace_schedules(problem: Problem, plan: Plan) -> tuple[FurnaceSchedule, ...]:
    """Every furnace, in the problem's order."""
    length = makespan(plan)
    schedules = []
    with localcontext(EXACT):
        areas = {product.id: product.weight * product.duration for product in problem.products}
        for furnace in problem.furnaces:
            loads = tuple(plan.get(furnace.id, ()))
            # An unknown product counts for nothing here, and is left for the verifier to name.
            area = sum((areas.get(item.product, ZERO) * item.quantity for load in loads for item in load.items), ZERO)
            schedules.append(
                FurnaceSchedule(
                    id=furnace.id,
                    loads=loads,
                    end=loads[-1].end if loads else ZERO,
                    utilization=exact(area / (furnace.capacity * length)) if length else ZERO,
                )
            )
    return tuple(schedules)
