"""The strategies `groups` and `periods` under shop-floor rules.

A part cannot be solved from hour 0 and moved afterwards, as its dates, stops and changeovers would then be wrong. So
each is solved from where the parts before it leave the furnaces.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from heatplan.errors import SolveError
from heatplan.numbers import ZERO
from heatplan.problem import FixedLoad, Furnace, Problem
from heatplan.request import Options
from heatplan.schedule import Load, Part, Progress, StopReason
from heatplan.solver import summary
from heatplan.solver.engine import greedy_plan
from heatplan.solver.outlook import Outlook
from heatplan.solver.run import Engine, Plan, Run
from heatplan.solver.splitting import Quantities, split
from heatplan.solver.strategies import SHORTEST_TURN_SECONDS, bound_the_whole, overall_ending, refuse_too_many_loads

_SHARE_FOR_OFFERS = 0.2  # of the time, at most: each offer needs a greedy plan for all the parts that follow
_SHARE_WITHOUT_PLAN = 0.5  # of the time, for finding out whether the parts can keep the horizon

_Furnaces = tuple[Furnace, ...]  # with `available_from` and `recipe` as earlier parts leave them


@dataclass(eq=False)
class _Step:
    """One part, as planned from one state of the furnaces."""

    name: str
    quantities: Quantities
    problem: Problem  # with the fixed loads that still lie ahead
    plan: Plan  # it may pass the horizon
    bound: Decimal = ZERO
    ending: StopReason | None = None  # None while more time may help


def optimise_rolling(run: Run, options: Options, optimise: Engine) -> StopReason:
    return _Rolling(run, options, optimise).solve()


class _Rolling:
    def __init__(self, run: Run, options: Options, optimise: Engine) -> None:
        self._run, self._options, self._optimise = run, options, optimise
        self._outlook = Outlook(run.problem)
        self._products = {product.id: product for product in run.problem.products}
        self._fixed = {(load.furnace, load.start) for load in run.problem.fixed_loads}
        self._parts = list(split(replace(run.problem, products=tuple(self._outlook.products)), options).items())
        self._latest: dict[str, _Step] = {}
        self._next_offer = 0.0
        self._described = False
        self._first_furnaces = tuple(
            self._after(furnace, [load for load in fixed if load.start < opens], opens)
            for furnace, fixed, opens in zip(
                run.problem.furnaces, self._outlook.fixed, self._outlook.opens, strict=True
            )
        )

    def solve(self) -> StopReason:
        steps = self._offer([], self._first_furnaces)
        if not self._run.done():
            bound_the_whole(self._run)
        while not self._run.done() and any(step.ending is None for step in steps):
            steps = self._improve_each_part()
            if self._run.plan is None:
                break
        if self._run.plan is None and not self._run.done():
            return self._solve_as_one_part()
        return overall_ending(self._run, {step.ending for step in steps} if len(steps) == len(self._parts) else {None})

    def _improve_each_part(self) -> list[_Step]:
        steps: list[_Step] = []
        furnaces = self._first_furnaces
        for place, (name, quantities) in enumerate(self._parts):
            if self._run.done():
                break
            step = self._step(name, quantities, furnaces)
            if step.ending is None:
                seconds = self._run.seconds_left() * (1 if self._run.plan else _SHARE_WITHOUT_PLAN)
                self._take_turn(step, seconds / (len(self._parts) - place))
            if place == 0 and not self._outlook.has_changeovers:
                # Fewer pieces never cost more, unless a load of theirs is a shortcut between two recipes.
                self._run.raise_bound(step.bound)
            steps.append(step)
            furnaces = self._furnaces_after(step)
            if not self._keeps_horizon(step.plan):
                break
            if time.monotonic() >= self._next_offer and len(steps) < len(self._parts):
                self._offer(steps, furnaces)
        return self._offer(steps, furnaces)

    def _take_turn(self, step: _Step, seconds: float) -> None:
        turn = self._new_run(step.problem, max(seconds, SHORTEST_TURN_SECONDS))
        turn.raise_bound(step.bound)
        if self._keeps_horizon(step.plan):
            turn.offer(step.plan)
        try:
            if not turn.done():
                self._optimise(turn)
        except SolveError as error:
            if error.code != "infeasible":  # which says nothing of the whole, as earlier parts may be in the way
                raise
        step.plan, step.bound = turn.plan or step.plan, turn.bound
        if turn.stop_reason not in ("time_limit", "cancelled"):
            step.ending = turn.stop_reason or "completed"

    def _solve_as_one_part(self) -> StopReason:
        """One after another the parts pass the horizon. A schedule matters more than the strategy."""
        quantities = {product.id: product.quantity for product in self._outlook.products}

        def pass_on(progress: Progress) -> None:
            self._run.raise_bound(progress.best_bound)
            if progress.schedule:
                plan = {furnace.id: furnace.loads for furnace in progress.schedule.furnaces}
                step = _Step("whole", quantities, self._run.problem, plan, progress.best_bound)
                self._run.describe_parts((self._describe(step),))
                self._run.offer(plan)

        whole = self._new_run(self._run.problem, self._run.seconds_left(), pass_on)
        self._optimise(whole)
        return self._run.stop_reason or whole.stop_reason or "completed"

    def _new_run(self, problem: Problem, seconds: float, report: Callable[[Progress], None] | None = None) -> Run:
        options, run = replace(self._options, time_limit=seconds), self._run
        return Run(problem, options, run.backend, limits=run.limits, on_progress=report, should_stop=run.done)

    def _offer(self, first_steps: Sequence[_Step], furnaces: _Furnaces) -> list[_Step]:
        """Complete the steps with whatever is at hand, and offer them as one plan."""
        started, steps = time.monotonic(), list(first_steps)
        rest = self._parts[len(steps) :]
        for place, (name, quantities) in enumerate(rest):
            if self._run.done() and time.monotonic() - started > 1:  # thousands of parts must not hold up the end
                if self._run.plan is not None:
                    return steps
                steps.append(self._step(f"{name} onwards", _total(each for _, each in rest[place:]), furnaces))
                break
            steps.append(self._step(name, quantities, furnaces))
            furnaces = self._furnaces_after(steps[-1])

        plan = {each.id: list(fixed) for each, fixed in zip(self._first_furnaces, self._outlook.fixed, strict=True)}
        for step in steps:
            for furnace_id, loads in step.plan.items():
                plan[furnace_id] += self._new_loads(furnace_id, loads)
        for loads in plan.values():
            loads.sort(key=lambda load: load.start)
        refuse_too_many_loads(sum(map(len, plan.values())) - len(self._fixed), len(self._parts), self._run.limits)
        if self._keeps_horizon(plan):
            # The parts describe the schedule that is reported, unless that came from elsewhere and is better.
            objective = summary.Figures(self._run.problem).objective(plan)
            if self._run.objective is None or objective <= self._run.objective or not self._described:
                self._run.describe_parts(tuple(map(self._describe, steps)))
                self._described = True
            self._run.offer(plan)
        self._next_offer = started + (time.monotonic() - started) / _SHARE_FOR_OFFERS
        return steps

    def _step(self, name: str, quantities: Quantities, furnaces: _Furnaces) -> _Step:
        """The part with its best plan from this state, which is the greedy one if the state is new."""
        if (known := self._latest.get(name)) and known.problem.furnaces == furnaces:
            return known
        free_from = {furnace.id: furnace.available_from for furnace in furnaces}
        ahead = tuple(load for load in self._run.problem.fixed_loads if load.start >= free_from[load.furnace])
        pieces = _total([quantities, *map(_pieces_in, ahead)])
        products = tuple(replace(self._products[id_], quantity=count) for id_, count in pieces.items() if count)
        problem = replace(self._run.problem, furnaces=furnaces, products=products, fixed_loads=ahead)
        if any(quantities.values()):
            step = _Step(name, quantities, problem, greedy_plan(replace(problem, horizon=None), self._run.limits))
        else:
            step = _Step(name, quantities, problem, {}, ending="optimal")
        self._latest[name] = step
        return step

    def _furnaces_after(self, step: _Step) -> _Furnaces:
        furnaces = []
        for furnace in step.problem.furnaces:
            loads = step.plan.get(furnace.id, ())
            if new := self._new_loads(furnace.id, loads):
                furnace = self._after(furnace, [load for load in loads if load.start <= new[-1].start], new[-1].end)
            furnaces.append(furnace)
        return tuple(furnaces)

    def _after(self, furnace: Furnace, loads: Sequence[Load], free_from: Decimal) -> Furnace:
        recipes = (self._products[load.items[0].product].recipe for load in reversed(loads))
        return replace(furnace, available_from=free_from, recipe=next(filter(None, recipes), furnace.recipe))

    def _new_loads(self, furnace_id: str, loads: Sequence[Load]) -> list[Load]:
        return [load for load in loads if (furnace_id, load.start) not in self._fixed]

    def _keeps_horizon(self, plan: Plan) -> bool:
        return self._run.problem.horizon is None or summary.makespan(plan) <= self._run.problem.horizon

    def _describe(self, step: _Step) -> Part:
        products = tuple(replace(self._products[id_], quantity=count) for id_, count in step.quantities.items())
        return Part(
            name=step.name,
            quantities=step.quantities,
            makespan=summary.makespan(step.plan),
            best_bound=step.bound,
            area_bound=summary.area_bound(replace(step.problem, products=products)),
        )


def _pieces_in(load: FixedLoad) -> Quantities:
    return _total({item.product: item.quantity} for item in load.items)


def _total(shares: Iterable[Quantities]) -> Quantities:
    total: Counter[str] = Counter()
    for share in shares:
        total.update(share)
    return dict(total)
