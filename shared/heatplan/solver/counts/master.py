"""The master: counts of loads that end by a deadline and respect all that has been learned.

Its variables are cumulative: how many loads of a furnace class last at least each level. Branching on those is what
makes it quick. A class counts as one furnace with its members' hours added up, so the master's size does not depend on
the number of furnaces. It is a relaxation: where it has no solution, no schedule ends by the deadline.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heatplan.solver.backends import Model
from heatplan.solver.kernels.library import Floats, Ints
from heatplan.solver.kernels.tree import Tree
from heatplan.solver.patterns.cells import Cells
from heatplan.solver.patterns.cuts import Cut

_MOST_SLACK = 1000.0
_CUTS_IN_TREE = 150  # the newest; each makes every node dearer
_LEEWAY = 1e-6  # rows are loosened by this, so that rounding errors cannot cut off a schedule
SMALLEST_VIOLATION = 1e-4  # of a row, in loads; a solver might not notice less


@dataclass(frozen=True, eq=False)
class Row:
    """Σ counts × coefficients ≥ at_least. It holds for every schedule that ends by `until`."""

    coefficients: Floats  # by cell, scaled so that the largest is ±1
    at_least: float
    until: float = np.inf

    @classmethod
    def scaled(cls, coefficients: Floats, at_least: float, until: float = np.inf) -> "Row":
        largest = float(np.abs(coefficients).max()) or 1.0
        return cls(coefficients / largest, at_least / largest, until)

    @classmethod
    def of_cut(cls, cut: Cut) -> "Row":
        return cls.scaled(cut.ceilings, cut.demand)

    def violation(self, counts: Ints) -> float:
        return self.at_least - float(self.coefficients @ counts)


@dataclass(frozen=True, eq=False)
class Exclusion:
    """Counts that are impossible although no row says so. At least one of some cumulative counts must differ."""

    cells: Ints
    cumulative: Ints
    more: bool  # one must be larger, as the pieces did not fit; or else smaller, as the loads did not
    until: float = np.inf


class Master:
    """Lanes share it. Its lists only grow, and `suspected` only rises."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.level_rows: list[Row] = []
        self.packing_rows: list[Row] = []
        self.dealing_rows: list[Row] = []
        self.exclusions: list[Exclusion] = []
        self.suspected = -1  # the latest deadline that a search found impossible, which is still to be proven

    def tree(self, deadline: int, *, nodes: int, seed: int, spare_hours: bool) -> "MasterTree":
        """A search that prefers counts with hours to spare, or else with room in their loads."""
        tree = MasterTree(self.cells, np.append(self._most_loads(deadline), _MOST_SLACK), nodes, seed, spare_hours)
        for row, furnaces in self._hours_rows(deadline):
            tree.add(row, slack=furnaces if spare_hours else 0)
        for row in self._hard_rows(deadline):
            tree.add(row, slack=0)
        for row in self.packing_rows[-_CUTS_IN_TREE:]:
            tree.learn(row)
        return tree

    def model(self, deadline: int) -> Model:
        """The first variables are the cumulative counts. It prefers room in the loads, for easy filling."""
        model = Model()
        for most in self._most_loads(deadline).tolist():
            model.add_variable(high=most)
        slack = model.add_variable(high=_MOST_SLACK, cost=-1, integer=False)
        hard = [*(row for row, _ in self._hours_rows(deadline)), *self._hard_rows(deadline)]
        for row, weight in [*((row, 0) for row in hard), *((row, 1) for row in self.packing_rows)]:
            steps = self.cells.steps(row.coefficients)
            # Solvers drop tiny coefficients. Dropping them here lets the row be loosened to make up for it.
            tiny = np.abs(steps) < 1e-8
            lost = float(np.maximum(steps[tiny], 0) @ self._most_loads(deadline)[tiny])
            terms = [(cell, float(steps[cell])) for cell in np.flatnonzero(~tiny).tolist()]
            model.add_row([*terms, (slack, -weight)], low=row.at_least - lost - _LEEWAY)
        for exclusion in list(self.exclusions):
            if deadline <= exclusion.until:
                _exclude(model, exclusion)
        return model

    def _most_loads(self, deadline: int) -> Floats:
        classes = self.cells.instance.classes
        hours = np.array([max(0, deadline - own.opens) for own in classes])[self.cells.furnace_class]
        members = np.array([len(own.members) for own in classes], float)[self.cells.furnace_class]
        most: Floats = members * (hours // self.cells.ticks)
        return np.minimum(most, float(self.cells.instance.shop.quantity.sum()))

    def _hours_rows(self, deadline: int) -> Iterator[tuple[Row, int]]:
        for index, own in enumerate(self.cells.instance.classes):
            ticks = np.where(self.cells.furnace_class == index, self.cells.ticks, 0)
            # A furnace is busy for a multiple of what its loads' lengths have in common.
            unit = int(np.gcd.reduce(ticks)) or 1
            hours = max(0, deadline - own.opens) // unit * unit
            yield Row.scaled(-ticks.astype(float), -hours * len(own.members)), len(own.members)

    def _hard_rows(self, deadline: int) -> Iterator[Row]:
        for cell in self.cells.shorter[self.cells.shorter >= 0]:
            yield Row((np.arange(len(self.cells)) == cell).astype(float), 0)  # no count is negative
        yield from self.level_rows
        yield from [row for row in self.dealing_rows if deadline <= row.until][-_CUTS_IN_TREE:]


class MasterTree(Tree):
    def __init__(self, cells: Cells, highs: Floats, nodes: int, seed: int, spare_hours: bool) -> None:
        super().__init__(highs, nodes=nodes, seed=seed)
        self._cells, self._spare_hours = cells, spare_hours

    def add(self, row: Row, *, slack: float) -> None:
        self.add_row(np.append(self._cells.steps(row.coefficients), -slack), row.at_least)

    def learn(self, row: Row) -> None:
        self.add(row, slack=0 if self._spare_hours or row.until < np.inf else 1)


def _exclude(model: Model, exclusion: Exclusion) -> None:
    differs = []
    for cell, count in zip(exclusion.cells.tolist(), exclusion.cumulative.tolist(), strict=True):
        most = model.highs[cell]
        chosen = model.add_variable(high=1)
        differs.append((chosen, 1))
        if exclusion.more:
            model.add_row([(cell, 1), (chosen, -count - 1)], low=0)
        else:
            model.add_row([(cell, 1), (chosen, most - count + 1)], high=most)
    model.add_row(differs, low=1)
