"""The exact MIP: choose one programme for each furnace, so that together they treat every piece.

Every rule of time lies inside a programme, where it is checked in whole numbers, so the model has no big M. Where
values are too fine for a solver's tolerances, they are rounded down to coarser units. A choice that passes only for
that reason is excluded, with all that cost no less, and the model is solved again.
"""

import itertools
import math
import time
from collections.abc import Generator, Sequence

from heatplan.solver.backends import Model
from heatplan.solver.ordered.incumbent import Incumbent
from heatplan.solver.ordered.programmes import Programme

_RESOLUTION = 50_000  # the largest coefficient: at a tolerance of 1e-6, far from blurring a whole unit
_BOUND_ERROR = 0.25  # of a unit
_TIME_UP_SECONDS = 0.1


class Partitioning:
    def __init__(
        self, best: Incumbent, listed: Sequence[Sequence[Programme]], prices: Sequence[int], value: int, shortest: int
    ) -> None:
        """`listed` has, by calendar, the programmes of a best schedule if its value is at most `value`.

        Every choice earns the same at any prices. Taking good ones off the costs leaves small numbers to compare.
        """
        self._best, self._value, self._shortest = best, value, shortest
        listed = [
            [each._replace(cost=each.cost - sum(prices[kind] * n for kind, n in each.pieces)) for each in programmes]
            for programmes in listed
        ]
        by_furnace = {
            furnace: programmes
            for furnaces, programmes in zip(best.tariff.calendars.values(), listed, strict=True)
            for furnace in furnaces
        }
        self._choices = [by_furnace[furnace] for furnace in range(len(by_furnace))]
        self._cheapest = [min((each.cost for each in choices), default=0) for choices in self._choices]
        paid = sum(price * count for price, count in zip(prices, best.tariff.quantity, strict=True))
        self._base = best.tariff.rate * shortest + paid + sum(self._cheapest)
        self._excluded: list[list[Programme]] = []

    def solve(self, seconds: float) -> Generator[bool, None, bool]:
        """Find and prove the optimum. Return whether it was only for lack of seconds that it did not."""
        best, run = self._best, self._best.run
        while seconds > 0 and not run.done():
            value = min(self._value, best.value - 1)
            room = value - self._base
            columns = [
                [each for each in choices if each.cost - cheapest + self._overrun(each) <= room]
                for choices, cheapest in zip(self._choices, self._cheapest, strict=True)
            ]
            treated = {kind for choices in columns for each in choices for kind, _ in each.pieces}
            if not all(columns) or len(treated) < len(best.tariff.quantity):
                best.raise_bound(value + 1)
                return False
            unit = room // _RESOLUTION + 1
            model = self._model(columns, room, unit)
            if not run.backend.fits(model):
                return False
            began, limit = time.monotonic(), min(seconds, run.seconds_left())
            outcome = run.backend.solve(model, seconds=limit, should_stop=run.done, seed=run.seed, light=True)
            if outcome.values is not None:
                pairs = zip(itertools.chain(*columns), outcome.values, strict=False)
                self._offer([programme for programme, taken in pairs if taken])
            if outcome.bound > -math.inf:
                units = math.ceil(min(outcome.bound, _RESOLUTION + 1) - _BOUND_ERROR)
                best.raise_bound(min(value + 1, best.value, self._base + unit * units))
            seconds -= time.monotonic() - began
            if outcome.status != "optimal":
                break
            yield True
        return seconds < _TIME_UP_SECONDS

    def _model(self, columns: list[list[Programme]], room: int, unit: int) -> Model:
        """Variables follow the columns. Costs count from each furnace's cheapest, and the makespan from its bound."""
        tariff, model = self._best.tariff, Model()
        variables = [
            [(model.add_variable(high=1, cost=(each.cost - cheapest) // unit), each) for each in choices]
            for choices, cheapest in zip(columns, self._cheapest, strict=True)
        ]
        overrun = model.add_variable(high=room // unit, cost=1)
        treating: list[list[tuple[int, int]]] = [[] for _ in tariff.quantity]
        for own in variables:
            model.add_row(((variable, 1) for variable, _ in own), low=1, high=1)
            if tariff.rate:
                model.add_row([(overrun, -1), *((x, self._overrun(each) // unit) for x, each in own)], high=0)
            for variable, programme in own:
                for kind, pieces in programme.pieces:
                    treating[kind].append((variable, pieces))
        for terms, quantity in zip(treating, tariff.quantity, strict=True):
            model.add_row(terms, low=quantity, high=quantity)
        model.add_row(enumerate(model.costs), high=room // unit + 0.5)

        for furnaces in tariff.calendars.values():  # of two interchangeable furnaces, the first treats no fewer pieces
            for pair in itertools.pairwise(furnaces):
                signed = ((sign, x, each) for sign, at in zip((1, -1), pair, strict=True) for x, each in variables[at])
                model.add_row(((x, sign * sum(n for _, n in each.pieces)) for sign, x, each in signed), low=0)
        for choice in self._excluded:
            last = max(range(len(choice)), key=lambda furnace: choice[furnace].end)
            no_better = (
                (variable, 1)
                for furnace, (own, chosen) in enumerate(zip(variables, choice, strict=True))
                for variable, each in own
                if each.cost >= chosen.cost and (furnace != last or self._overrun(each) >= self._overrun(chosen))
            )
            model.add_row(no_better, high=len(choice) - 1)
        return model

    def _overrun(self, programme: Programme) -> int:
        return self._best.tariff.rate * max(0, programme.end - self._shortest)

    def _offer(self, choice: list[Programme]) -> None:
        loads = [programme.loads() for programme in choice]
        self._best.offer(
            [[pattern for pattern, _ in own] for own in loads], [[start for _, start in own] for own in loads]
        )
        self._excluded.append(choice)
