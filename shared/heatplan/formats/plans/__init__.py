"""A schedule for people: as CSV, as a workbook, or as a Gantt chart."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from heatplan.formats.plans.gantt import write_gantt
from heatplan.formats.plans.sheets import write_csv, write_xlsx
from heatplan.formats.spreadsheet import XLSX
from heatplan.request import Request
from heatplan.schedule import Schedule


class PlanFormat(NamedTuple):
    media_type: str
    write: Callable[[Request, Schedule], bytes]


# By the extension of their files.
PLAN_FORMATS: Mapping[str, PlanFormat] = {
    "csv": PlanFormat("text/csv", write_csv),
    "xlsx": PlanFormat(XLSX, write_xlsx),
    "svg": PlanFormat("image/svg+xml", write_gantt),
}
