"""What a worker and its solver process send each other."""

from dataclasses import dataclass
from decimal import Decimal

from heatplan.jobs.job import Failure, Report
from heatplan.limits import Limits
from heatplan.schedule import StopReason


@dataclass(frozen=True, kw_only=True)
class Assignment:
    job_id: str
    plant: str | None
    request: bytes
    hint: bytes | None
    limits: Limits
    default_threads: int
    max_threads: int
    # What earlier attempts left
    schedule: bytes | None
    best_bound: Decimal | None
    elapsed_seconds: float


@dataclass(frozen=True)
class Stop:
    """End the assignment now, with the best schedule so far."""


@dataclass(frozen=True)
class Started:
    """The request has been read, and the clock runs."""

    time_limit: float


@dataclass(frozen=True)
class Ended:
    outcome: StopReason | Failure
    reusable: bool  # whether the process is fit for another job


Order = Assignment | Stop
Notice = Started | Report | Ended
