"""MIP solvers behind one interface, so that each model is written once.

Every solver runs in a child process that is kept for the next model. That is what makes a time limit hold whatever the
solver does, and what keeps a crash or a hanging licence server away from the caller.

    caller:  selection -> process   |   child process:  child -> search -> gurobi, cbc or highs
"""

from heatplan.solver.backends.backend import Backend
from heatplan.solver.backends.model import Model, Outcome
from heatplan.solver.backends.selection import select_backend

__all__ = ["Backend", "Model", "Outcome", "select_backend"]
