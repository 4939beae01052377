"""Reading tables into a checked request, and writing plans. The first run of a step includes its imports."""

import csv
import io
from collections.abc import Iterator
from functools import partial

from benchmarks.planners.samples import START, large_plan, order_rows
from benchmarks.planners.timing import Timing, timed
from heatplan.formats.files import InputFile, read_files
from heatplan.formats.plans import PLAN_FORMATS
from heatplan.formats.spreadsheet import Page, write_workbook
from heatplan.limits import Limits

ROWS = 20_000
_FURNACES = InputFile("furnaces.csv", b"id,capacity\nF1,150\nF2,100\n")


def measure(repeats: int) -> Iterator[Timing]:
    for shop_floor in (False, True):
        rows = order_rows(ROWS, shop_floor=shop_floor)
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        columns = f"{len(rows[0])} columns{' with dates' * shop_floor}"
        for kind, data in (("CSV", text.getvalue().encode()), ("xlsx", write_workbook([Page("Orders", rows)]))):
            yield Timing(f"Read {ROWS:,} rows of {columns}, as {kind}", timed(partial(_read, data), repeats), 3)

    request, schedule = large_plan()
    loads = sum(len(furnace.loads) for furnace in schedule.furnaces)
    for extension, name, target in (("svg", "SVG", 1), ("csv", "CSV", None), ("xlsx", "xlsx", None)):
        seconds = timed(partial(PLAN_FORMATS[extension].write, request, schedule), repeats)
        yield Timing(f"Write a plan of {loads:,} loads as {name}", seconds, target)


def _read(data: bytes) -> None:
    request, _ = read_files([InputFile("orders", data), _FURNACES], Limits(), {"start": START})
    if len(request.problem.products) != ROWS:
        raise RuntimeError(f"only {len(request.problem.products):,} rows were read")
