"""Schedules heat-treatment furnaces. The library is the names in `__all__` and `client`; all else is internal."""

from heatplan.errors import Fault, HeatplanError, InvalidInputError, SolveError
from heatplan.library import read_request, solve, to_json, verify
from heatplan.problem import Changeover, Downtime, FixedLoad, Furnace, Objective, Problem, Product
from heatplan.request import Options, Request
from heatplan.schedule import FurnaceSchedule, Item, LateProduct, Load, Part, Progress, Schedule, SolverInfo
from heatplan.verifier import Verdict, Violation

__all__ = [
    "Changeover",
    "Downtime",
    "Fault",
    "FixedLoad",
    "Furnace",
    "FurnaceSchedule",
    "HeatplanError",
    "InvalidInputError",
    "Item",
    "LateProduct",
    "Load",
    "Objective",
    "Options",
    "Part",
    "Problem",
    "Product",
    "Progress",
    "Request",
    "Schedule",
    "SolveError",
    "SolverInfo",
    "Verdict",
    "Violation",
    "read_request",
    "solve",
    "to_json",
    "verify",
]
