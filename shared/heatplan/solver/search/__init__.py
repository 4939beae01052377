"""The local search over loads and their order, for every rule and objective. Its kernels are in kernels/search/."""

from heatplan.solver.search.layouts import first_layout, time_layout
from heatplan.solver.search.stages import polish_stage, search_stage

__all__ = ["first_layout", "polish_stage", "search_stage", "time_layout"]
