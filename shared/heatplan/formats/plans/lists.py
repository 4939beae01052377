"""What a plan says, as rows under headings. A column that says nothing about this plan is left out."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from heatplan.formats.spreadsheet import Share, Value
from heatplan.numbers import ZERO
from heatplan.problem import Problem, Product
from heatplan.request import Request
from heatplan.schedule import Load, Schedule

Rows = list[list[Value]]

_TERMS = {
    "running_cost": "Running cost",
    "tardiness": "Tardiness",
    "late_pieces": "Late pieces, by priority",
    "changeover_cost": "Changeover cost",
}


def hours_late(product: Product, load: Load) -> Decimal:
    return ZERO if product.due is None else max(load.end - product.due, ZERO)


def load_rows(problem: Problem, schedule: Schedule) -> Rows:
    """A row for each product in each load, furnace by furnace."""
    products = {product.id: product for product in problem.products}
    capacities = {furnace.id: furnace.capacity for furnace in problem.furnaces}
    rows: Rows = []
    for furnace in schedule.furnaces:
        for number, load in enumerate(furnace.loads, 1):
            times: list[Value] = [load.start, load.end, schedule.time_at(load.start), schedule.time_at(load.end)]
            fill = Share(load.weight / capacities[furnace.id])
            about: list[Value] = [load.weight, fill, load.recipe, load.setup or None, "yes" if load.fixed else None]
            for item in load.items:
                product = products[item.product]
                pieces: list[Value] = [product.id, product.name, item.quantity, product.weight * item.quantity]
                rows.append([furnace.id, number, *times, *pieces, *about, hours_late(product, load) or None])
    headings = {
        **dict.fromkeys(("Furnace", "Load", "Start (h)", "End (h)"), True),
        **dict.fromkeys(("Starts at", "Ends at"), False),
        **dict.fromkeys(("Product", "Name", "Quantity", "Weight", "Load weight", "Fill"), True),
        **dict.fromkeys(("Recipe", "Setup (h)", "Fixed", "Late by (h)"), False),
    }
    return _table(headings, rows)


def product_rows(problem: Problem, schedule: Schedule) -> Rows:
    """A row for each ordered product, with when it comes out."""
    places: dict[str, list[tuple[str, Load, int]]] = {}
    for furnace in schedule.furnaces:
        for load in furnace.loads:
            for item in load.items:
                places.setdefault(item.product, []).append((furnace.id, load, item.quantity))
    rows: Rows = []
    for product in problem.ordered_products:
        loads = places[product.id]
        first, last = min(load.end for _, load, _ in loads), max(load.end for _, load, _ in loads)
        row: list[Value] = [product.id, product.name, product.quantity, len(loads)]
        row += [", ".join(dict.fromkeys(furnace for furnace, _, _ in loads)), first, last, schedule.time_at(last)]
        if product.due is None:
            row += [None] * 4
        else:
            late = sum(pieces for _, load, pieces in loads if load.end > product.due)
            row += [product.due, schedule.time_at(product.due), late, max(last - product.due, ZERO)]
        rows.append(row)
    headings = {
        **dict.fromkeys(("Product", "Name", "Quantity", "Loads", "Furnaces", "First out (h)", "Complete (h)"), True),
        **dict.fromkeys(("Complete at", "Due (h)", "Due at", "Late pieces", "Late by (h)"), False),
    }
    return _table(headings, rows)


def furnace_rows(problem: Problem, schedule: Schedule) -> Rows:
    furnaces = {furnace.id: furnace for furnace in problem.furnaces}
    rows: Rows = [
        [
            *(each.id, furnaces[each.id].name, furnaces[each.id].capacity, len(each.loads), _pieces(each.loads)),
            *(each.end, schedule.time_at(each.end) if each.loads else None, Share(each.utilization)),
        ]
        for each in schedule.furnaces
    ]
    headings = ("Furnace", "Name", "Capacity", "Loads", "Pieces", "End (h)", "Ends at", "Utilization")
    return _table({heading: heading not in ("Name", "Ends at") for heading in headings}, rows)


def summary_rows(request: Request, schedule: Schedule) -> Rows:
    loads = [load for furnace in schedule.furnaces for load in furnace.loads]
    facts: dict[str, Value] = {
        "Plan": request.name or "Furnace plan",
        "Status": status_of(schedule).capitalize(),
        "Makespan (h)": schedule.makespan,
        "Starts at": schedule.start,
        "Ends at": schedule.time_at(schedule.makespan),
        "Times are in": schedule.start and f"{schedule.start:%Z}",
        "Objective": schedule.objective,
        "Proven bound": schedule.best_bound,
        "Gap": Share(schedule.gap),
        "Area bound (h)": schedule.area_bound,
        **{label: schedule.terms.get(term) or None for term, label in _TERMS.items()},
        "Loads": len(loads),
        "Pieces": _pieces(loads),
        "Late products": len(schedule.late_products) or None,
        "Strategy": request.options.strategy,
        "Solver": f"{schedule.solver.name} {schedule.solver.version}",
        "Solved in (s)": round(schedule.solve_seconds, 1),
    }
    return [[label, value] for label, value in facts.items() if value is not None]


def status_of(schedule: Schedule) -> str:
    if schedule.status == "optimal":
        return "proven optimal"
    gap = "under 0.01%" if schedule.gap < 0.0001 else f"{schedule.gap:.2%}"
    return f"{'best found' if schedule.stop_reason else 'best so far'}, with a gap of {gap} to the proven bound"


def _pieces(loads: Iterable[Load]) -> int:
    return sum(item.quantity for load in loads for item in load.items)


def _table(headings: Mapping[str, bool], rows: Rows) -> Rows:
    """`headings` says of each column whether it is kept even when empty."""
    kept = [
        index for index, keep in enumerate(headings.values()) if keep or any(row[index] is not None for row in rows)
    ]
    table: Rows = [list(headings), *rows]
    return [[row[index] for index in kept] for row in table]
