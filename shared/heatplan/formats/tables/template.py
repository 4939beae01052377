"""The workbook that a planner starts from. It is a valid request as it stands."""

from collections.abc import Sequence

from heatplan.formats.spreadsheet import Page, Value, write_workbook
from heatplan.formats.tables.vocabulary import CHANGEOVERS, DOWNTIME, FIXED_LOADS, FURNACES, PRODUCTS, Role

_UNITS = {"weight": " (t)", "hours": " (h)"}
_SETTINGS: list[list[Value]] = [
    ["Setting", "Value", "Meaning"],
    ["Name", "Example orders", "What the plan is called."],
    ["Start", None, "When the plan starts, such as 2027-03-01 06:00. Dates in the other sheets need it."],
    ["Time zone", None, "Such as Asia/Seoul or Europe/Berlin."],
    ["Horizon", None, "Every load must end by this date or hour."],
    ["Objective", "makespan", "What to minimise. To put due dates first, write: tardiness=20, makespan=1"],
    ["Time limit", 60, "The most seconds to search for."],
]
_HELP: list[list[Value]] = [
    ["Sheet", "Column", "What to write"],
    ["All", None, "Replace the example rows with your own. Leave empty, or delete, what you do not need."],
    [None, None, "To use other units, change the heading: Weight (kg), Duration (min)."],
    [None, None, "A point in time is a date, or a number of hours from the plan's start."],
    ["Products", "ID", "Required. Different in every row."],
    [None, "Weight, Duration", "Required. What one piece weighs, and how long it needs in a furnace."],
    [None, "Quantity", "The number of pieces. Write 0 for none."],
    [None, "Recipe", "Only pieces of the same recipe share a load."],
    [None, "Max duration", "The longest load that a piece tolerates."],
    [None, "Furnaces", "Those that may treat it, such as: F1, F2. If empty, all."],
    [None, "Release, Due", "When it can go in, and when it should be out. See Objective in Settings."],
    [None, "Priority", "How much each late piece counts. If empty, 1."],
    [None, "Area", "The hearth area of one piece."],
    ["Furnaces", "ID, Capacity", "Required. The capacity is the most that a load may weigh."],
    [None, "Area, Max pieces", "Further limits on a load."],
    [None, "Available from, Recipe", "When it is first free, and what it is set up for."],
    [None, "Turnaround", "The setup before every load."],
    [None, "Hourly cost", "Of running it. If empty, 1."],
    ["Downtime", "Furnace, Start, End", "A row for each stop."],
    ["Changeovers", "From, To, Duration, Cost", "Between two recipes. An empty From or To means any other."],
    ["Fixed loads", "All", "Loads that are done or promised. Rows with the same furnace and start are one load."],
]


def write_template() -> bytes:
    products: list[list[Value]] = [
        ["001", "Shaft", 2.5, 10, 11],
        ["002", "Crown", 3.5, 15, 12],
        ["003", "Rod", 5, 20, 5],
    ]
    return write_workbook(
        [
            _page(PRODUCTS, products),
            _page(FURNACES, [["F1", "East furnace", 12.5], ["F2", "West furnace", 12.5]]),
            Page("Settings", _SETTINGS, is_list=False),
            *(_page(role, []) for role in (DOWNTIME, CHANGEOVERS, FIXED_LOADS)),
            Page("Help", _HELP, is_list=False),
        ]
    )


def _page(role: Role, rows: Sequence[Sequence[Value]]) -> Page:
    headings = [
        "ID" if name == "id" else name.replace("_", " ").capitalize() + _UNITS.get(field.kind, "")
        for name, field in role.fields.items()
    ]
    texts = [index for index, field in enumerate(role.fields.values()) if field.kind in ("id", "ids", "text")]
    return Page(role.label.capitalize(), [headings, *rows], text_columns=texts)
