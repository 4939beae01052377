"""Writes a model as free-format MPS, with every digit of every number."""

from collections.abc import Iterator
from math import inf

from heatplan.solver.backends.model import Model


def mps_lines(model: Model) -> Iterator[str]:
    columns = [[f" x{variable} cost {cost!r}"] for variable, cost in enumerate(model.costs)]
    sides, ranges = [], []
    yield from ("NAME heatplan FREE", "ROWS", " N cost")
    for row, (variables, coefficients, low, high) in enumerate(model.rows()):
        if low == -inf and high == inf:
            continue
        yield f" {'E' if low == high else 'L' if low == -inf else 'G'} r{row}"
        sides.append(f" side r{row} {high if low == -inf else low!r}")
        if -inf < low < high < inf:
            ranges.append(f" range r{row} {high - low!r}")
        for variable, coefficient in zip(variables, coefficients, strict=True):
            columns[variable].append(f" x{variable} r{row} {coefficient!r}")

    yield "COLUMNS"
    for column, integer in zip(columns, model.is_integer, strict=True):
        yield from (" mark 'MARKER' 'INTORG'", *column, " mark 'MARKER' 'INTEND'") if integer else column
    yield from ("RHS", *sides, "RANGES", *ranges, "BOUNDS")
    for variable, (low, high) in enumerate(zip(model.lows, model.highs, strict=True)):
        # Both are always stated, because an integer variable with no bounds is read as binary.
        if low == -inf and high == inf:
            yield f" FR bound x{variable}"
            continue
        yield f" MI bound x{variable}" if low == -inf else f" LO bound x{variable} {low!r}"
        yield f" PL bound x{variable}" if high == inf else f" UP bound x{variable} {high!r}"
    yield "ENDATA"
