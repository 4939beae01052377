"""Lists each furnace's *programmes*: the sequences of loads that it could run in a schedule that beats the best.

A dynamic program goes forward in time, in exact arithmetic. Of the sequences that have treated the same pieces and
leave the same recipe, it keeps only those that no other beats in both time and cost. With prices, it also drops one
as soon as the Lagrangian bound, given that beginning, is too high.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from heatplan.solver.kernels.library import Floats
from heatplan.solver.kernels.shop import DURATION, MAX_DURATION, UNLIMITED, Pattern
from heatplan.solver.ordered.calendars import Calendar, first_ending_from
from heatplan.solver.ordered.network import Network
from heatplan.solver.ordered.pricing import SAFETY
from heatplan.solver.ordered.tariff import Tariff

_MOST_PATTERNS = 20_000  # of one furnace
_MOST_PROGRAMMES = 30_000  # of all furnaces together
_MOST_HELD = 700_000  # sequences and priced patterns in memory
_SLICE = 20_000  # units of work between pauses

Trail = tuple["Trail", Pattern, int] | None  # the loads before, and the last with its start
_Moment = tuple[int, int, int]  # phase, time and recipe
_Priced = tuple[float, int, int, Pattern]  # loss, cost, pieces and pattern
_Family = tuple[int, int, int]  # recipe, duration and release: patterns that share these start at the same time


class TooManyError(Exception):
    """The problem is too large to list, at least with this gap and this effort."""


class Programme(NamedTuple):
    pieces: Pattern
    end: int
    cost: int
    trail: Trail

    def loads(self) -> list[tuple[Pattern, int]]:
        """Each with its start, in time order."""
        loads, trail = [], self.trail
        while trail is not None:
            trail, pattern, start = trail
            loads.append((pattern, start))
        return loads[::-1]


@dataclass(frozen=True)
class Guide:
    """Prices, and the most that can still be earned at them from each node of a network."""

    prices: Floats
    network: Network
    prospects: Floats


class _Option(NamedTuple):
    """A way to go on from a moment."""

    least_loss: float
    loss: float  # beside that of the pattern
    moment: _Moment
    cost: int
    start: int
    patterns: list[_Priced]  # by rising loss


class Lister:
    """A *loss* is cost less earnings. Pieces are counted in one number, with a field of bits for each kind."""

    def __init__(
        self, tariff: Tariff, guide: Guide | None, *, value: int, shortest: int, deadline: int, effort: int
    ) -> None:
        """For schedules of at most this value, whose makespan is known to lie between `shortest` and `deadline`."""
        self._tariff, self._guide, self._effort = tariff, guide, effort
        self._value, self._shortest, self._deadline = value, shortest, deadline
        self._calendars = list(tariff.calendars)
        self._prices: list[float] = guide.prices.tolist() if guide else [0.0] * len(tariff.quantity)
        self._width = max(tariff.quantity).bit_length() + 1
        # With this added, the top bit of a field is set exactly where the kind's quantity is exceeded.
        top = 1 << self._width - 1
        self._padding = self._packed(tuple((kind, top - 1 - count) for kind, count in enumerate(tariff.quantity)))
        self._excess = self._packed(tuple((kind, top) for kind in range(len(tariff.quantity))))
        self._work = self._held = self._listed = 0

    def programmes(self) -> Generator[bool, None, list[list[Programme]]]:
        """By calendar. It is a stage until it returns them."""
        tariff = self._tariff
        starts = [(0, each.phases[0].begins, each.recipe) for each in self._calendars]
        prospects = [self._prospect(index, start) for index, start in enumerate(starts)]
        amounts = [
            float(self._value - tariff.rate * self._shortest),
            *(-price * count for price, count in zip(self._prices, tariff.quantity, strict=True)),
            *(each * len(furnaces) for each, furnaces in zip(prospects, tariff.calendars.values(), strict=True)),
        ]
        if -math.inf in prospects:
            return [[] for _ in starts]
        gap = math.fsum(amounts) + SAFETY * math.fsum(map(abs, amounts))
        listed = []
        for index, start in enumerate(starts):
            listed.append((yield from self._list(index, start, gap - prospects[index])))
            yield True
        return listed

    def _list(self, index: int, start: _Moment, allowed: float) -> Generator[bool, None, list[Programme]]:
        """`allowed` is the most that the furnace may lose in all."""
        calendar, excess = self._calendars[index], self._excess
        families, own = self._families(calendar), self._exclusive(calendar)
        priced: dict[tuple[_Family, int], list[_Priced]] = {}
        waiting: dict[_Moment, dict[int, tuple[int, float, Trail]]] = {start: {self._padding: (0, 0.0, None)}}
        cheapest: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)  # by phase and recipe, and then by pieces
        found: dict[int, list[tuple[int, int, Trail]]] = defaultdict(list)
        queue, pause, self._held = [start], self._work + _SLICE, 0
        while queue:
            phase, time, recipe = moment = heapq.heappop(queue)
            known, options = cheapest[phase, recipe], None
            is_last, end = calendar.phases[phase].promise is None, 0 if moment == start else time
            for pieces, (cost, loss, trail) in waiting.pop(moment).items():
                if known.get(pieces, math.inf) <= cost:
                    continue
                known[pieces], left = cost, allowed - loss
                if is_last and left >= self._overrun(end) and pieces & own == own:
                    self._keep(found[pieces], end, cost, trail)
                if options is None:
                    options = sorted(self._options(index, moment, families, priced), key=lambda each: each.least_loss)
                for least_loss, option_loss, following, option_cost, begins, patterns in options:
                    if least_loss > left:
                        break
                    if (labels := waiting.get(following)) is None:
                        labels = waiting[following] = {}
                        heapq.heappush(queue, following)
                    limit, before = left - least_loss + patterns[0][0], len(labels)
                    for pattern_loss, pattern_cost, added, pattern in patterns:
                        if pattern_loss > limit:
                            break
                        self._work += 1
                        if (total := pieces + added) & excess:
                            continue
                        total_cost = cost + option_cost + pattern_cost
                        if total not in labels or total_cost < labels[total][0]:
                            longer = (trail, pattern, begins) if pattern else trail
                            labels[total] = total_cost, loss + option_loss + pattern_loss, longer
                    self._held += len(labels) - before
                if self._work > pause:
                    self._check_effort()
                    pause = self._work + _SLICE
                    yield True
        self._listed += sum(map(len, found.values())) * len(self._tariff.calendars[calendar])
        if self._listed > _MOST_PROGRAMMES:
            raise TooManyError
        return [Programme(self._unpacked(pieces), *way) for pieces, ways in found.items() for way in ways]

    def _keep(self, ways: list[tuple[int, int, Trail]], end: int, cost: int, trail: Trail) -> None:
        """They come by rising end."""
        if not ways or cost < ways[-1][1]:
            if ways and not (self._tariff.rate and end > max(self._shortest, ways[-1][0])):
                ways.pop()
            ways.append((end, cost, trail))

    def _options(
        self,
        index: int,
        moment: _Moment,
        families: dict[_Family, list[Pattern]],
        priced: dict[tuple[_Family, int], list[_Priced]],
    ) -> Iterator[_Option]:
        tariff, calendar = self._tariff, self._calendars[index]
        phase, time, recipe = moment
        begins, windows, promise = calendar.phases[phase]

        def option(following: _Moment, cost: int, start: int, patterns: list[_Priced]) -> _Option:
            least = cost + patterns[0][0] - self._prospect(index, following) + self._overrun(following[1])
            return _Option(least, float(cost), following, cost, start, patterns)

        if promise is not None:
            change = tariff.change(recipe, promise.recipe)
            if time == begins or time + calendar.turnaround + change.ticks <= promise.start:
                yield option(
                    (phase + 1, promise.end, self._after(recipe, promise.recipe)), change.cost, 0, [(0.0, 0, 0, ())]
                )
        first = first_ending_from(windows, time + 1)
        for family, patterns in families.items():
            self._work += 10
            load_recipe, duration, release = family
            change = tariff.change(recipe, load_recipe)
            for window in range(first, len(windows)):
                start = max(release, max(time, windows[window][0]) + calendar.turnaround + change.ticks)
                if (end := start + duration) > self._deadline:
                    break
                if end <= windows[window][1]:
                    if (family, end) not in priced:
                        priced[family, end] = self._priced(patterns, end)
                    cost = change.cost + tariff.running_costs[calendar.furnace_class] * duration
                    yield option((phase, end, self._after(recipe, load_recipe)), cost, start, priced[family, end])
                    break

    def _after(self, recipe: int, load_recipe: int) -> int:
        return load_recipe if load_recipe and self._tariff.instance.outlook.has_changeovers else recipe

    def _overrun(self, end: int) -> float:
        return float(self._tariff.rate * max(0, end - self._shortest))

    def _prospect(self, index: int, moment: _Moment) -> float:
        if self._guide is None:
            return 0.0
        phase, time, recipe = moment
        node = self._guide.network.node(index, phase, self._calendars[index].phases[phase], time, recipe)
        return float(self._guide.prospects[node])

    def _priced(self, patterns: list[Pattern], end: int) -> list[_Priced]:
        priced = []
        for pattern in patterns:
            cost = sum(self._tariff.lateness(kind, end) * count for kind, count in pattern)
            earned = sum(self._prices[kind] * count for kind, count in pattern)
            priced.append((cost - earned, cost, self._packed(pattern), pattern))
        self._work += 20 * len(priced)
        self._held += len(priced)
        return sorted(priced)

    def _families(self, calendar: Calendar) -> dict[_Family, list[Pattern]]:
        """Every load that the furnace can run."""
        tariff, shop = self._tariff, self._tariff.instance.shop
        growing: list[
            tuple[Pattern, list[int], int, int]
        ] = []  # with the room left, its longest length and its release
        families: dict[_Family, list[Pattern]] = defaultdict(list)
        recipe, listed = -1, 0
        for kind in tariff.admits(calendar.furnace_class):
            row = shop.kinds[kind].tolist()
            if tariff.recipes[kind] != recipe:
                recipe = tariff.recipes[kind]
                growing = [((), shop.room[calendar.furnace_class].tolist(), UNLIMITED, 0)]
            growing = [each for each in growing if each[2] >= row[DURATION]]
            self._work += len(growing)
            for pattern, room, longest, release in growing.copy():
                for count in range(1, tariff.quantity[kind] + 1):
                    left = [free - size * count for free, size in zip(room, row, strict=False)]
                    if min(left) < 0:
                        break
                    grown, released = (*pattern, (kind, count)), max(release, tariff.releases[kind])
                    growing.append((grown, left, min(longest, row[MAX_DURATION]), released))
                    families[recipe, row[DURATION], released].append(grown)
                    if (listed := listed + 1) > _MOST_PATTERNS:
                        raise TooManyError
            self._check_effort()
        return families

    def _exclusive(self, calendar: Calendar) -> int:
        """The bits that are set once every piece is treated that no other furnace can treat."""
        tariff = self._tariff
        kinds = set(range(len(tariff.quantity)))
        for other, furnaces in tariff.calendars.items():
            if other is not calendar or len(furnaces) > 1:
                kinds.difference_update(tariff.admits(other.furnace_class))
        return self._packed(tuple((kind, (1 << self._width - 1) - 1) for kind in kinds))

    def _check_effort(self) -> None:
        if self._work > self._effort or self._held > _MOST_HELD:
            raise TooManyError

    def _packed(self, pattern: Pattern) -> int:
        return sum(count << self._width * kind for kind, count in pattern)

    def _unpacked(self, padded: int) -> Pattern:
        pieces, mask = padded - self._padding, (1 << self._width) - 1
        counts = ((kind, pieces >> self._width * kind & mask) for kind in range(len(self._prices)))
        return tuple((kind, count) for kind, count in counts if count)
