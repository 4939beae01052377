"""When each furnace is free for new loads, in ticks."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from heatplan.solver.instance import Instance
from heatplan.solver.kernels.shop import UNLIMITED

NO_RECIPE = 0

Window = tuple[int, int]  # a load and its setup lie within one


class Promise(NamedTuple):
    """A fixed load that new ones can come before."""

    start: int
    end: int
    recipe: int


class Phase(NamedTuple):
    """The time up to a promise, or after the last."""

    begins: int
    windows: tuple[Window, ...]
    promise: Promise | None


@dataclass(frozen=True)
class Calendar:
    """Furnaces with equal calendars are interchangeable."""

    furnace_class: int
    turnaround: int
    recipe: int  # what it is set up for when it opens
    phases: tuple[Phase, ...]

    @property
    def windows(self) -> list[Window]:
        """In time order. The last never ends."""
        return [window for phase in self.phases for window in phase.windows]


def calendars_of(instance: Instance) -> dict[Calendar, list[int]]:
    """Each calendar with its furnaces."""
    problem, outlook, ticks = instance.problem, instance.outlook, instance.ticks
    recipes = {name: index for index, name in enumerate(instance.recipes)}
    recipe_of = {product.id: recipes[product.recipe] for product in problem.products} if problem.fixed_loads else {}
    calendars: dict[Calendar, list[int]] = {}
    for index, furnace_class in enumerate(instance.class_of.tolist()):
        own, recipe, promises = instance.classes[furnace_class], recipes[problem.furnaces[index].recipe], []
        for load in outlook.fixed[index]:
            if load.end > outlook.opens[index]:
                promises.append(Promise(ticks(load.start), ticks(load.end), recipe_of[load.items[0].product]))
            else:
                recipe = recipe_of[load.items[0].product] or recipe
        gaps = list(_gaps(own.opens, ((ticks(stop.start), ticks(stop.end)) for stop in outlook.downtime[index])))
        phases, begins = [], own.opens
        for promise in promises:
            phases.append(Phase(begins, tuple(_clipped(gaps, begins, promise.start - own.turnaround)), promise))
            begins = promise.end
        phases.append(Phase(begins, tuple(_clipped(gaps, begins, UNLIMITED)), None))
        calendar = Calendar(furnace_class, own.turnaround, recipe if outlook.has_changeovers else 0, tuple(phases))
        calendars.setdefault(calendar, []).append(index)
    return calendars


def first_ending_from(windows: tuple[Window, ...] | list[Window], time: int) -> int:
    """The index of the first window that ends at this time or later."""
    return bisect_right(windows, time - 1, key=lambda window: window[1])


def _gaps(opens: int, stops: Iterable[Window]) -> Iterator[Window]:
    for start, end in stops:
        if start > opens:
            yield opens, start
        opens = max(opens, end)
    yield opens, UNLIMITED


def _clipped(gaps: list[Window], begins: int, ends: int) -> Iterator[Window]:
    for at in range(first_ending_from(gaps, begins + 1), len(gaps)):
        start, end = max(gaps[at][0], begins), min(gaps[at][1], ends)
        if start >= end:
            return
        yield start, end
