"""The kernels that fill loads. They know which pieces may share one, and nothing of when it runs."""

import ctypes
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from heatplan.solver.kernels.library import Floats, Ints, ShouldStop, address, call

Pattern = tuple[tuple[int, int], ...]  # (kind, pieces), by rising kind, so that the last is the longest
Tagged = tuple[int, Pattern]  # a pattern with the index of its cell or furnace

UNLIMITED = 2**62

# Columns of `Shop.kinds`. The first three are also those of `Shop.room`.
WEIGHT, AREA, PIECES, DURATION, MAX_DURATION, RECIPE, GROUP = range(7)


class _View(ctypes.Structure):
    _fields_ = (
        ("kind_count", ctypes.c_int64),
        ("class_count", ctypes.c_int64),
        ("kinds", ctypes.c_void_p),
        ("room", ctypes.c_void_p),
        ("allowed", ctypes.c_void_p),
    )


class Shop:
    """Kinds of pieces and classes of furnaces, as shop.hpp describes them. A cell is a row (class, leader)."""

    def __init__(self, kinds: Ints, quantity: Ints, room: Ints, allowed: Ints) -> None:
        self.kinds, self.quantity, self.room, self.allowed = kinds, quantity, room, allowed
        self.view = _View(len(kinds), len(room), address(kinds), address(room), address(allowed))

    @property
    def limits_durations(self) -> bool:
        return bool((self.kinds[:, MAX_DURATION] < UNLIMITED).any())

    def admits(self, furnace_class: int) -> NDArray[np.bool_]:
        """Which kinds a furnace of this class can treat."""
        small_enough = (self.kinds[:, :DURATION] <= self.room[furnace_class]).all(axis=1)
        return np.asarray(small_enough & self.allowed[self.kinds[:, GROUP], furnace_class], bool)

    def holders(self, pattern: Pattern) -> NDArray[np.bool_]:
        """Which furnace classes can run this load."""
        kinds, pieces = np.array(pattern).T
        small_enough = (pieces @ self.kinds[kinds, :DURATION] <= self.room).all(axis=1)
        return np.asarray(small_enough & self.allowed[self.kinds[kinds, GROUP]].all(axis=0), bool)

    def construct(self, classes: Ints, opens: Floats, turnaround: Floats, most_loads: int) -> list[Tagged] | None:
        """Greedy loads for furnaces of these classes, or None if there would be too many."""
        done, stream = call("construct", self.view, self.quantity, classes, opens, turnaround, len(classes), most_loads)
        return decode(stream) if done else None

    def ceilings(self, cells: Ints, prices: Floats) -> Floats:
        """For each cell, a value that none of its patterns exceeds."""
        return self.price(cells, prices, np.full(len(cells), np.inf), self.quantity, rounds=1, most=1)[0]

    def price(
        self, cells: Ints, prices: Floats, rents: Floats, quantity: Ints, *, rounds: int, most: int
    ) -> tuple[Floats, list[Tagged]]:
        """The ceilings, and about `most` patterns that are worth more than their cells' rents."""
        ceilings = np.empty(len(cells))
        _, stream = call("price_cells", self.view, cells, len(cells), quantity, prices, rents, rounds, most, ceilings)
        return ceilings, decode(stream)

    def full_patterns(self, cells: Ints, prices: Floats, floors: Floats, most: int) -> list[Tagged] | None:
        """Every pattern worth its cell's floor that has room for no further piece, or None if there are too many."""
        done, stream = call("list_patterns", self.view, cells, len(cells), self.quantity, prices, floors, most)
        return decode(stream) if done else None

    def pack(
        self,
        cells: Ints,
        proposal: Sequence[Tagged],
        prices: Floats,
        *,
        patience: int,
        seed: int,
        should_stop: ShouldStop,
        quantity: Ints | None = None,
    ) -> list[Tagged] | None:
        """Fit every piece into the proposed loads, whose patterns are only hints. None proves nothing.

        It gives up after `patience` steps without progress.
        """
        quantity = self.quantity if quantity is None else quantity
        done, stream = call(
            "pack", self.view, cells, encode(proposal), len(proposal), quantity, prices, patience, seed, should_stop
        )
        return decode(stream) if done else None


def encode(patterns: Iterable[Tagged]) -> Ints:
    stream: list[int] = []
    for tag, pattern in patterns:
        stream += (tag, len(pattern))
        for share in pattern:
            stream += share
    return np.array(stream, np.int64)


def decode(stream: list[int]) -> list[Tagged]:
    patterns = []
    at = 0
    while at < len(stream):
        end = at + 2 + 2 * stream[at + 1]
        patterns.append((stream[at], tuple(zip(stream[at + 2 : end : 2], stream[at + 3 : end : 2], strict=True))))
        at = end
    return patterns
