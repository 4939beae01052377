"""What a problem is solved into."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Literal

from heatplan.numbers import ZERO

StopReason = Literal["optimal", "gap", "time_limit", "stall_limit", "cancelled", "completed"]


@dataclass(frozen=True, slots=True)
class Item:
    """Some pieces of one product in a load."""

    product: str
    quantity: int


@dataclass(frozen=True, slots=True)
class Load:
    start: Decimal
    end: Decimal
    items: tuple[Item, ...]
    _: KW_ONLY
    weight: Decimal
    recipe: str | None = None
    setup: Decimal = ZERO  # hours of turnaround and changeover, directly before the start
    fixed: bool = False  # one of the problem's fixed loads


@dataclass(frozen=True, kw_only=True)
class FurnaceSchedule:
    id: str
    loads: tuple[Load, ...]  # in time order
    end: Decimal
    utilization: Decimal


@dataclass(frozen=True, kw_only=True)
class LateProduct:
    product: str
    due: Decimal
    completion: Decimal  # when its last piece is out
    lateness: Decimal  # of its last piece, in hours
    late_pieces: int


@dataclass(frozen=True, kw_only=True)
class SolverInfo:
    """The MIP back end that was selected, whichever stage found the schedule."""

    name: str
    version: str
    fallback_reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Part:
    """One group or period of a strategy, as solved on its own."""

    name: str
    quantities: Mapping[str, int]
    makespan: Decimal
    best_bound: Decimal
    area_bound: Decimal


@dataclass(frozen=True, kw_only=True)
class Schedule:
    furnaces: tuple[FurnaceSchedule, ...]
    objective: Decimal
    best_bound: Decimal  # proven for the whole request
    makespan: Decimal
    area_bound: Decimal
    terms: Mapping[str, Decimal]
    solver: SolverInfo
    solve_seconds: float
    stop_reason: StopReason | None = None  # None while the solver runs
    parts: tuple[Part, ...] = ()
    late_products: tuple[LateProduct, ...] = ()  # the latest first
    start: datetime | None = None  # when hour 0 is, if the problem says

    def time_at(self, hours: Decimal) -> datetime | None:
        """The clock time of an hour, to the second and in the offset of `start`. None without one, or past 9999."""
        if self.start is None:
            return None
        try:
            return self.start + timedelta(seconds=round(hours * 3600))
        except OverflowError:
            return None

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.best_bound == self.objective else "feasible"

    @property
    def gap(self) -> float:
        return float((self.objective - self.best_bound) / self.objective) if self.objective else 0.0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A better schedule or a better bound. The objective never rises and the bound never falls."""

    elapsed_seconds: float
    best_bound: Decimal = ZERO
    schedule: Schedule | None = None  # the best so far, verified; None until there is one

    @property
    def objective(self) -> Decimal | None:
        return self.schedule.objective if self.schedule else None
