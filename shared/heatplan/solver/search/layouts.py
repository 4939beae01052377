"""Layouts in time: a first one, and when the loads of any one can start."""

import itertools

from heatplan.errors import SolveError
from heatplan.limits import Limits
from heatplan.solver.instance import Instance, Layout
from heatplan.solver.kernels.library import Ints, ShouldStop, call
from heatplan.solver.kernels.shop import UNLIMITED, decode, encode
from heatplan.solver.search.tables import rules_of

_TOO_MANY, _PAST_HORIZON, _VALID = -1, 0, 1


def time_layout(instance: Instance, layout: Layout) -> list[list[int]] | None:
    """The earliest starts, with the fixed loads between them where that costs least. None if past the horizon."""
    valid, starts = call("time_layout", rules_of(instance).handle, *to_kernel(layout))
    remaining = iter(starts)
    return [list(itertools.islice(remaining, len(patterns))) for patterns in layout] if valid else None


def first_layout(instance: Instance, limits: Limits, should_stop: ShouldStop) -> Layout | None:
    """The best of a few quick constructions. None, where all pass the horizon, proves nothing."""
    layout, valid = dispatch(instance, limits, should_stop)
    return layout if valid else None


def dispatch(instance: Instance, limits: Limits, should_stop: ShouldStop) -> tuple[Layout, bool]:
    """A layout, and whether it ends by the horizon."""
    verdict, stream = call("dispatch_layout", rules_of(instance).handle, 3 * limits.loads, should_stop)
    if verdict == _TOO_MANY:
        raise SolveError("too_large", f"the schedule would need far more loads than {limits.describe('loads')}")
    if verdict == _PAST_HORIZON and instance.horizon == UNLIMITED:
        raise SolveError("too_large", "the schedule would be too long to time exactly; use fewer decimal places")
    return from_kernel(instance, stream), verdict == _VALID


def to_kernel(layout: Layout) -> tuple[Ints, int]:
    loads = [(furnace, pattern) for furnace, patterns in enumerate(layout) for pattern in patterns]
    return encode(loads), len(loads)


def from_kernel(instance: Instance, stream: list[int]) -> Layout:
    layout: Layout = [[] for _ in instance.class_of]
    for furnace, pattern in decode(stream):
        layout[furnace].append(pattern)
    return layout
