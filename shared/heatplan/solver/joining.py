"""Joins the plans of parts: each furnace starts its next part as soon as it is free."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext

from heatplan.numbers import EXACT, ZERO
from heatplan.problem import Problem
from heatplan.schedule import Load
from heatplan.solver.summary import Plan

_DEALING_ROUNDS = 3

_Shift = Sequence[Load]  # what one furnace does in one part


def join(problem: Problem, plans: Sequence[Plan]) -> Plan:
    joined = {}
    with localcontext(EXACT):
        for furnaces in _interchangeable_furnaces(problem):
            shifts = [[plan.get(furnace, ()) for furnace in furnaces] for plan in plans]
            _deal_evenly(shifts)
            for place, furnace in enumerate(furnaces):
                joined[furnace] = tuple(_one_after_another([part[place] for part in shifts]))
    return joined


def _interchangeable_furnaces(problem: Problem) -> list[list[str]]:
    by_capacity = defaultdict(list)
    for furnace in problem.furnaces:
        by_capacity[furnace.capacity].append(furnace.id)
    return list(by_capacity.values())


def _deal_evenly(parts: list[list[_Shift]]) -> None:
    """Give each part's longest shift to the furnace with the least other work. That never lengthens the whole."""
    totals = [sum(map(_length, shifts), ZERO) for shifts in zip(*parts, strict=True)]
    for _ in range(_DEALING_ROUNDS):
        for shifts in parts:
            others = [total - _length(shift) for total, shift in zip(totals, shifts, strict=True)]
            least_busy_first = sorted(range(len(shifts)), key=others.__getitem__)
            for place, shift in zip(least_busy_first, sorted(shifts, key=_length, reverse=True), strict=True):
                shifts[place] = shift
                totals[place] = others[place] + _length(shift)


def _length(shift: _Shift) -> Decimal:
    return shift[-1].end if shift else ZERO


def _one_after_another(shifts: Sequence[_Shift]) -> Iterator[Load]:
    free = ZERO
    for shift in shifts:
        for load in shift:
            yield replace(load, start=free + load.start, end=free + load.end) if free else load
        free += _length(shift)
