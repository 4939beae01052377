"""The rules that a schedule must keep. This module shares no logic with any solver, so that it can catch them out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from heatplan.draft import Draft, DraftFurnace, DraftLoad
from heatplan.numbers import EXACT, ZERO, exact, plain
from heatplan.problem import Furnace, Problem
from heatplan.schedule import FurnaceSchedule, Load, Schedule

# Ratios have no exact decimal form, so they may be stated rounded. Every other figure must be exact.
_UTILIZATION_TOLERANCE = Decimal("0.005")
_RATIO_TOLERANCE = Decimal("0.001")


@dataclass(frozen=True)
class Violation:
    rule: str  # a stable name for programs, such as "capacity"
    pointer: str  # a JSON pointer into the schedule
    detail: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}"


@dataclass(frozen=True)
class Verdict:
    valid: bool
    violations: tuple[Violation, ...]
    terms: Mapping[str, Decimal]  # worked out from the loads, whatever the schedule states


def verify(problem: Problem, schedule: Schedule | Draft) -> Verdict:
    """List every rule that the schedule breaks, and every figure that it states wrongly."""
    with localcontext(EXACT):
        return _Inspection(problem, schedule).run()


class _Inspection:
    def __init__(self, problem: Problem, schedule: Schedule | Draft) -> None:
        self.problem = problem
        self.schedule = schedule
        self.furnaces = {furnace.id: furnace for furnace in problem.furnaces}
        self.products = {product.id: product for product in problem.products}
        self.plans: Sequence[FurnaceSchedule | DraftFurnace] = schedule.furnaces
        self.makespan = max((load.end for plan in self.plans for load in plan.loads), default=ZERO)
        self.running_hours = ZERO
        self.treated = dict.fromkeys(self.products, 0)
        self.violations: list[Violation] = []

    def run(self) -> Verdict:
        self.check_furnace_list()
        for index, plan in enumerate(self.plans):
            self.check_furnace(plan, f"/furnaces/{index}")
        self.check_quantities()
        terms = {
            "makespan": self.makespan,
            "running_cost": self.running_hours,
            "tardiness": ZERO,
            "late_pieces": ZERO,
            "changeover_cost": ZERO,
        }
        self.check_totals(terms)
        self.check_claims(objective=self.makespan)
        return Verdict(not self.violations, tuple(self.violations), terms)

    def report(self, rule: str, pointer: str, detail: str) -> None:
        self.violations.append(Violation(rule, pointer, detail))

    def check_figure(self, pointer: str, stated: Decimal | None, actual: Decimal, tolerance: Decimal = ZERO) -> None:
        if stated is not None and abs(stated - actual) > tolerance:
            self.report("stated_figure", pointer, f"is stated as {plain(stated)}, but is {plain(exact(actual))}")

    def check_furnace_list(self) -> None:
        listed: Counter[str] = Counter()
        for index, plan in enumerate(self.plans):
            listed[plan.id] += 1
            if plan.id not in self.furnaces:
                self.report("unknown_furnace", f"/furnaces/{index}/id", f"the request has no furnace {plan.id!r}")
            elif listed[plan.id] > 1:
                self.report("repeated_furnace", f"/furnaces/{index}/id", f"furnace {plan.id!r} is listed again")
        if isinstance(self.schedule, Schedule):
            for furnace_id in self.furnaces:
                if furnace_id not in listed:
                    self.report("missing_furnace", "/furnaces", f"furnace {furnace_id!r} is not listed")

    def check_furnace(self, plan: FurnaceSchedule | DraftFurnace, pointer: str) -> None:
        furnace = self.furnaces.get(plan.id)
        loads: Sequence[Load | DraftLoad] = plan.loads
        tonne_hours = ZERO
        for index, load in enumerate(loads):
            tonne_hours += self.check_load(load, furnace, f"{pointer}/loads/{index}")
        self.check_sequence(loads, pointer)
        self.check_figure(f"{pointer}/end", plan.end, max((load.end for load in loads), default=ZERO))
        if furnace:
            utilization = tonne_hours / (furnace.capacity * self.makespan) if self.makespan else ZERO
            self.check_figure(f"{pointer}/utilization", plan.utilization, utilization, _UTILIZATION_TOLERANCE)

    def check_load(self, load: Load | DraftLoad, furnace: Furnace | None, pointer: str) -> Decimal:
        """Check one load on its own, and return the tonne-hours that its pieces need."""
        weight = longest = tonne_hours = ZERO
        contents_are_sound = bool(load.items)
        if not load.items:
            self.report("empty_load", f"{pointer}/items", "the load holds no pieces")
        for index, item in enumerate(load.items):
            product = self.products.get(item.product)
            if product is None:
                detail = f"the request has no product {item.product!r}"
                self.report("unknown_product", f"{pointer}/items/{index}/product", detail)
                contents_are_sound = False
            elif item.quantity < 1 or item.quantity % 1:
                detail = f"must be one or more whole pieces, not {item.quantity}"
                self.report("whole_pieces", f"{pointer}/items/{index}/quantity", detail)
                contents_are_sound = False
            else:
                self.treated[item.product] += item.quantity
                item_weight = product.weight * item.quantity
                weight += item_weight
                tonne_hours += item_weight * product.duration
                if product.duration > longest:
                    longest = product.duration

        length = load.end - load.start
        self.running_hours += length
        if load.start < ZERO:
            self.report("start", f"{pointer}/start", f"the load starts at {plain(load.start)}, before hour 0")
        if furnace and weight > furnace.capacity:
            detail = f"the load weighs {plain(weight)}, but furnace {furnace.id!r} holds {plain(furnace.capacity)}"
            self.report("capacity", pointer, detail)
        # Where an item could not be counted, the true length and weight are unknown: only "too short" is certain.
        if length < longest or (contents_are_sound and length != longest):
            detail = f"the load lasts {plain(length)} h, but its longest piece takes {plain(longest)} h"
            self.report("duration", f"{pointer}/end", detail)
        if contents_are_sound and load.weight != weight:
            self.check_figure(f"{pointer}/weight", load.weight, weight)
        return tonne_hours

    def check_sequence(self, loads: Sequence[Load | DraftLoad], pointer: str) -> None:
        starts = [load.start for load in loads]
        if isinstance(self.schedule, Schedule) and starts != sorted(starts):
            self.report("load_order", f"{pointer}/loads", "the loads are not in time order")
        busy_until = None
        for index in sorted(range(len(loads)), key=starts.__getitem__):
            load = loads[index]
            if busy_until is not None and load.start < busy_until:
                detail = f"the load starts at {plain(load.start)}, but the furnace is busy until {plain(busy_until)}"
                self.report("overlap", f"{pointer}/loads/{index}/start", detail)
            if busy_until is None or load.end > busy_until:
                busy_until = load.end

    def check_quantities(self) -> None:
        for product in self.problem.products:
            if (treated := self.treated[product.id]) != product.quantity:
                detail = f"product {product.id!r} has a quantity of {product.quantity}, but the loads hold {treated}"
                self.report("quantity", "/furnaces", detail)

    def check_totals(self, terms: Mapping[str, Decimal]) -> None:
        self.check_figure("/makespan", self.schedule.makespan, self.makespan)
        for name, value in terms.items():
            self.check_figure(f"/terms/{name}", self.schedule.terms.get(name), value)
        tonne_hours = sum((each.weight * each.duration * each.quantity for each in self.problem.products), ZERO)
        area_bound = tonne_hours / sum(each.capacity for each in self.problem.furnaces) if tonne_hours else ZERO
        self.check_figure("/area_bound", self.schedule.area_bound, area_bound, _RATIO_TOLERANCE)

    def check_claims(self, objective: Decimal) -> None:
        """A bound cannot be proven here, but one that contradicts the schedule itself is false."""
        schedule = self.schedule
        self.check_figure("/objective", schedule.objective, objective)
        if (bound := schedule.best_bound) is None:
            return
        if bound > objective:
            self.report("bound", "/best_bound", f"the bound {plain(bound)} is above the objective {plain(objective)}")
        elif isinstance(schedule, Draft):  # a Schedule derives its status and gap
            if schedule.status == "optimal" and bound < objective:
                detail = f"is 'optimal', but the bound {plain(bound)} is below the objective {plain(objective)}"
                self.report("bound", "/status", detail)
            gap = (objective - bound) / objective if objective else ZERO
            self.check_figure("/gap", schedule.gap, gap, _RATIO_TOLERANCE)
