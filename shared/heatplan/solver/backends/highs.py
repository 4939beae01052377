"""HiGHS, through highspy."""

from pathlib import Path
from typing import Any

import highspy

from heatplan.solver.backends.model import Model, Status
from heatplan.solver.backends.search import Ready, Search

_STATUSES: dict[highspy.HighsModelStatus, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kInterrupt: "stopped",
}

# HiGHS has no switch for its cuts; these keep them few. An option that a release lacks is ignored.
_LIGHT_SETTINGS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}


def open_solver(_folder: Path) -> "Highs":
    return Highs()


class Highs:
    def __init__(self) -> None:
        self.ready = Ready(f"{highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}")

    def run(self, search: Search) -> Status | None:
        # Its presolve has a record of calling feasible models infeasible, so that verdict needs a second opinion.
        if not search.task.light and (status := _optimise(search, presolve=True)) not in ("infeasible", None):
            return status
        return _optimise(search, presolve=False)

    def close(self) -> None:
        """There is nothing to give back."""


def _optimise(search: Search, *, presolve: bool) -> Status | None:
    task = search.task
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.resetGlobalScheduler(True)  # or the first model's thread count would be the only one allowed
    settings = {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "presolve": "on" if presolve else "off",
        "threads": task.threads,
        "random_seed": task.seed,
    }
    for name, value in (settings | (_LIGHT_SETTINGS if task.light else {})).items():
        highs.setOptionValue(name, value)
    if highs.passModel(_copy(task.model)) == highspy.HighsStatus.kError:
        return None
    if search.values is not None:
        start = highspy.HighsSolution()
        start.col_value = search.values
        highs.setSolution(start)

    def watch(event: Any) -> None:
        search.proved(event.data_out.mip_dual_bound)
        if search.stop.is_set():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(watch)
    highs.cbMipImprovingSolution.subscribe(lambda event: search.found(event.data_out.mip_solution.tolist()))
    highs.run()

    status = _STATUSES.get(highs.getModelStatus())
    if status == "optimal" and not search.found(highs.getSolution().col_value):
        return None
    return status


def _copy(model: Model) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = model.variable_count, model.row_count
    lp.col_lower_, lp.col_upper_, lp.col_cost_ = list(model.lows), list(model.highs), list(model.costs)
    lp.row_lower_, lp.row_upper_ = list(model.row_lows), list(model.row_highs)
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[integer] for integer in model.is_integer]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = list(model.row_starts)
    lp.a_matrix_.index_ = list(model.term_variables)
    lp.a_matrix_.value_ = list(model.term_coefficients)
    return lp
