"""What one contestant achieved on one case, and the checks on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import heatplan
from benchmarks.solver import Document

Trace = list[tuple[float, float]]  # seconds from the start of the process, and the new figure


@dataclass
class Result:
    case: str
    size: str
    contestant: str
    time_limit: float
    seconds: float
    peak_megabytes: float
    values: Trace = field(default_factory=list)
    bounds: Trace = field(default_factory=list)
    refusal: str | None = None
    faults: list[str] = field(default_factory=list)

    def record(self, seconds: float, value: float | None, bound: float | None) -> None:
        """Keep only what improves, so that each figure has the time at which it was first reached."""
        if value is not None and (self.value is None or value < self.value):
            self.values.append((seconds, value))
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bounds.append((seconds, bound))

    @property
    def value(self) -> float | None:
        return self.values[-1][1] if self.values else None

    @property
    def bound(self) -> float | None:
        return self.bounds[-1][1] if self.bounds else None

    @property
    def gap(self) -> float | None:
        return 1 - self.bound / self.value if self.value and self.bound is not None else None

    @property
    def seconds_to_first(self) -> float | None:
        return self.values[0][0] if self.values else None

    @property
    def seconds_to_best(self) -> float | None:
        return self.values[-1][0] if self.values else None

    @property
    def seconds_to_proof(self) -> float | None:
        return max(self.values[-1][0], self.bounds[-1][0]) if self.gap == 0 else None

    @property
    def overrun_seconds(self) -> float:
        return max(0.0, self.seconds - self.time_limit)


def check_schedules(result: Result, request: Document, schedules: Sequence[Document]) -> None:
    """Each must pass the verifier, and the best must be worth what the contestant said."""
    weights = request.get("objective", {"makespan": 1})
    values = []
    for schedule in schedules:
        verdict = heatplan.verify(request, schedule)
        result.faults += [f"invalid schedule: {violation}" for violation in verdict.violations[:1]]
        values.append(float(sum(Decimal(str(weight)) * verdict.terms[term] for term, weight in weights.items())))
        if schedule.get("solver", {}).get("name") == "gurobi":
            result.faults.append("it used a Gurobi licence")
    if result.value is None:
        if not result.refusal and not result.faults:
            result.faults.append("no schedule")
    elif not values or round(min(values), 6) != round(result.value, 6):
        result.faults.append(f"no schedule bears out the value {result.value:g}")


def check_bounds(results: Sequence[Result]) -> None:
    """No bound may lie above anyone's valid schedule for the same case."""
    best = min((result.value for result in results if result.value is not None and not result.faults), default=None)
    for result in results:
        if best is not None and result.bound is not None and result.bound > best:
            result.faults.append(f"the bound {result.bound:g} is false: there is a schedule of {best:g}")
