"""Solves an order part by part, as the strategies `groups` and `periods` do, on one clock.

This is for the study's problem, whose parts do not depend on each other. With shop-floor rules, `rolling` takes over.
"""

import time
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

from heatplan.errors import SolveError
from heatplan.limits import Limits
from heatplan.problem import Problem
from heatplan.request import Options
from heatplan.schedule import Part, Progress, StopReason
from heatplan.solver import summary
from heatplan.solver.engine import bound_quickly, greedy_plan
from heatplan.solver.joining import interchangeable_furnaces, join
from heatplan.solver.run import Engine, Plan, Run
from heatplan.solver.splitting import Quantities, split

_SHARE_FOR_BOUND = 0.15  # of the time limit, at most, for the bound on the whole request
_SHARE_FOR_JOINING = 0.2  # of the time, at most: with thousands of parts, joining after each change would take it all
_QUICK_JOIN_SECONDS = 0.02  # one that is quicker than this is never put off
SHORTEST_TURN_SECONDS = 0.05


@dataclass(eq=False)
class _Subproblem:
    """What one part asks for, or several identical ones, and how far it has got."""

    problem: Problem
    plan: Plan
    area_bound: Decimal
    bound: Decimal
    ending: StopReason | None = None  # None while more time may help


def optimise_in_parts(run: Run, options: Options, optimise: Engine) -> StopReason:
    return _Strategy(run, options, optimise).solve()


def bound_the_whole(run: Run) -> None:
    deadline = time.monotonic() + _SHARE_FOR_BOUND * run.seconds_left()
    run.raise_bound(bound_quickly(run.problem, lambda: time.monotonic() >= deadline or run.done()))


def refuse_too_many_loads(needed: int, parts: int, limits: Limits) -> None:
    if needed > 2 * limits.loads:
        raise SolveError(
            "too_large",
            f"in {parts:,} parts this order needs about {needed:,} loads, far past {limits.describe('loads')}",
        )


def overall_ending(run: Run, endings: set[StopReason | None]) -> StopReason:
    """`endings` are the parts', with None for one that was not finished."""
    reason = run.stop_reason
    if reason is not None and (reason in ("optimal", "gap") or None in endings):
        return reason
    return "stall_limit" if "stall_limit" in endings else "completed"


class _Strategy:
    def __init__(self, run: Run, options: Options, optimise: Engine) -> None:
        self._run = run
        self._options = options
        self._optimise = optimise
        self._next_join = 0.0
        self._unjoined = True  # some part has a plan that the run has not been offered

        self._products = {product.id: product for product in run.problem.products}
        equals = interchangeable_furnaces(run.problem)
        self._rank_among_equals = {id_: rank for ids in equals for rank, id_ in enumerate(ids)}
        self._quantities = split(run.problem, options)
        self._subproblems: dict[frozenset[tuple[str, int]], _Subproblem] = {}
        self._parts = {name: self._subproblem_for(quantities) for name, quantities in self._quantities.items()}

    def solve(self) -> StopReason:
        needed = sum(len(loads) for part in self._parts.values() for loads in part.plan.values())
        refuse_too_many_loads(needed, len(self._parts), self._run.limits)
        self._run.raise_bound(summary.area_bound(self._run.problem))
        self._join()
        if self._options.formulation != "slots" and not self._run.done():  # slots is to get no other help
            bound_the_whole(self._run)

        # Small parts go first, because the time that they leave passes on. Those left unproven get another turn.
        subproblems = sorted(self._subproblems.values(), key=lambda subproblem: subproblem.area_bound)
        while not self._run.done() and (unfinished := [each for each in subproblems if each.ending is None]):
            for place, subproblem in enumerate(unfinished):
                if self._run.done():
                    break
                self._take_turn(subproblem, self._run.seconds_left() / (len(unfinished) - place))
        self._join()
        return overall_ending(self._run, {subproblem.ending for subproblem in subproblems})

    def _subproblem_for(self, quantities: Quantities) -> _Subproblem:
        pieces = [(id_, quantity) for id_, quantity in quantities.items() if quantity]
        key = frozenset(pieces)
        if key not in self._subproblems:
            products = tuple(replace(self._products[id_], quantity=quantity) for id_, quantity in pieces)
            problem = replace(self._run.problem, products=products)
            area_bound = summary.area_bound(problem)
            # A part has no use for more equal furnaces than pieces. Leaving them out makes small parts cheap.
            most = sum(quantities.values())
            furnaces = tuple(furnace for furnace in problem.furnaces if self._rank_among_equals[furnace.id] < most)
            problem = replace(problem, furnaces=furnaces)
            plan = greedy_plan(problem, self._run.limits) if pieces else {}
            ending: StopReason | None = "optimal" if summary.makespan(plan) == area_bound else None
            self._subproblems[key] = _Subproblem(problem, plan, area_bound, area_bound, ending)
        return self._subproblems[key]

    def _take_turn(self, subproblem: _Subproblem, seconds: float) -> None:
        turn = Run(
            subproblem.problem,
            replace(self._options, time_limit=max(seconds, SHORTEST_TURN_SECONDS)),
            self._run.backend,
            limits=self._run.limits,
            on_progress=partial(self._note_progress, subproblem),
            should_stop=self._run.done,
        )
        turn.raise_bound(subproblem.bound)
        turn.offer(subproblem.plan)
        if not turn.done():
            self._optimise(turn)
        if turn.stop_reason not in ("time_limit", "cancelled"):
            subproblem.ending = turn.stop_reason or "completed"

    def _note_progress(self, subproblem: _Subproblem, progress: Progress) -> None:
        subproblem.bound = progress.best_bound
        self._run.raise_bound(progress.best_bound)  # more pieces never take less time
        if progress.schedule:
            plan = {furnace.id: furnace.loads for furnace in progress.schedule.furnaces if furnace.loads}
            self._unjoined = self._unjoined or plan != subproblem.plan
            subproblem.plan = plan
        if time.monotonic() >= self._next_join:
            self._join()

    def _join(self) -> None:
        """Offer the parts' best plans as one. A better part can join worse, and then the run keeps what it has."""
        started = time.monotonic()
        self._run.describe_parts(tuple(map(self._describe, self._parts)))
        if self._unjoined:
            self._run.offer(join(self._run.problem, [part.plan for part in self._parts.values()]))
            self._unjoined = False
        seconds = time.monotonic() - started
        self._next_join = started + seconds / _SHARE_FOR_JOINING if seconds > _QUICK_JOIN_SECONDS else 0

    def _describe(self, name: str) -> Part:
        part = self._parts[name]
        return Part(
            name=name,
            quantities=self._quantities[name],
            makespan=summary.makespan(part.plan),
            best_bound=part.bound,
            area_bound=part.area_bound,
        )
