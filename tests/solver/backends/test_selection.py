"""Licence errors are simulated by a stand-in for gurobipy, which the child process finds first on its import path."""

from contextlib import closing

import pytest

from heatplan.errors import SolveError
from heatplan.solver.backends import select_backend, selection
from tests.solver.backends.models import knapsack, never, wide

STAND_IN = """
import time

class GRB:
    INTEGER = "I"

class Var: pass

class GurobiError(Exception):
    errno = {errno}

def refuse():
    raise GurobiError("simulated")

class gurobi:
    version = lambda: (0, 0, 0)

class Env:
    def __init__(self, empty): pass
    def setParam(self, name, value): pass
    def start(self): {on_start}
    def close(self): pass

class Model:
    def __init__(self, env): pass
    def __enter__(self): return self
    def __exit__(self, *error): pass
    def addVars(self, count): pass
    def optimize(self): pass  # so the licence looks like a full one
    def addVar(self, *details): refuse()
"""


@pytest.fixture(autouse=True)
def default_order(monkeypatch):
    monkeypatch.delenv("HEATPLAN_SOLVER_ORDER", raising=False)


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    def install(errno=0, on_start="pass"):
        (tmp_path / "gurobipy.py").write_text(STAND_IN.format(errno=errno, on_start=on_start))
        monkeypatch.syspath_prepend(tmp_path)

    return install


def solve(backend, model=None):
    return backend.solve(model or knapsack(), seconds=60, should_stop=never)


@pytest.fixture
def limited_gurobi():
    with closing(select_backend("gurobi")) as backend:
        if backend.fits(wide(2001)):
            pytest.skip("this machine has a full Gurobi licence")
        yield backend


@pytest.mark.usefixtures("limited_gurobi")
def test_auto_takes_the_size_limited_licence_for_none():
    with closing(select_backend("auto")) as backend:
        assert solve(backend, wide(2001)).bound == 2001
        assert (backend.info.name, backend.info.fallback_reason) == ("cbc", "Gurobi has only its size-limited licence")


def test_gurobi_by_name_uses_the_size_limited_licence_as_far_as_it_goes(limited_gurobi):
    assert limited_gurobi.fits(wide(2000))
    assert solve(limited_gurobi, wide(2000)).bound == 2000
    with pytest.raises(SolveError, match="size-limited") as raised:
        solve(limited_gurobi, wide(2001))
    assert raised.value.code == "solver_unavailable"
    assert solve(limited_gurobi).status == "optimal"


@pytest.mark.parametrize("errno", [10009, 10022, 10023, 10030])
@pytest.mark.parametrize(("on_start", "first_choice"), [("refuse()", "cbc"), ("pass", "gurobi")], ids=["start", "mid"])
def test_auto_falls_back_on_a_licence_error_and_says_why(simulate, errno, on_start, first_choice):
    simulate(errno, on_start)
    with closing(select_backend("auto")) as backend:
        backend.wait(never)
        assert backend.info.name == first_choice
        assert solve(backend).bound == -21
        assert backend.info.name == "cbc"
        assert str(errno) in backend.info.fallback_reason


@pytest.mark.parametrize("on_start", ["refuse()", "pass"])
def test_a_solver_asked_for_by_name_never_falls_back(simulate, on_start):
    simulate(10009, on_start)
    with closing(select_backend("gurobi")) as backend, pytest.raises(SolveError, match="10009") as raised:
        solve(backend)
    assert raised.value.code == "solver_unavailable"


def test_another_gurobi_error_is_a_crash_and_no_reason_to_fall_back(simulate):
    simulate(10001)
    with closing(select_backend("auto")) as backend:
        assert (solve(backend).status, backend.info.name) == ("stopped", "gurobi")


def test_a_licence_server_that_hangs_holds_up_neither_the_first_schedule_nor_the_run(simulate, monkeypatch):
    simulate(on_start="time.sleep(60)")
    monkeypatch.setattr(selection, "_MOMENT_SECONDS", 0)
    monkeypatch.setattr(selection, "_SECONDS_TO_ANSWER", 1)
    with closing(select_backend("auto")) as backend:
        assert (backend.info.name, backend.info.version) == ("gurobi", "unknown")
        assert solve(backend).bound == -21
        assert backend.info.fallback_reason == "Gurobi did not answer within 1 s"


def test_auto_works_where_gurobipy_cannot_be_imported(tmp_path, monkeypatch):
    (tmp_path / "gurobipy.py").write_text("raise ImportError('not here')")
    monkeypatch.syspath_prepend(tmp_path)
    with closing(select_backend("auto")) as backend:
        assert solve(backend).bound == -21
        assert backend.info.fallback_reason == "Gurobi cannot be started: not here"


def test_an_operator_can_set_another_order(monkeypatch):
    monkeypatch.setenv("HEATPLAN_SOLVER_ORDER", "HiGHS, cbc")
    with closing(select_backend("auto")) as backend:
        assert (backend.info.name, backend.info.fallback_reason) == ("highs", None)


def test_an_unknown_solver_in_the_order_is_named(monkeypatch):
    monkeypatch.setenv("HEATPLAN_SOLVER_ORDER", "cplex,cbc")
    with pytest.raises(SolveError, match="HEATPLAN_SOLVER_ORDER names 'cplex'"):
        select_backend("auto")


def test_remembered_answer_starts_no_process(monkeypatch):
    monkeypatch.setattr(selection, "_remembered", {})
    monkeypatch.setattr(selection, "_remember_seconds", 600)

    def chosen():
        backend = selection.select_backend("cbc")
        backend.wait(lambda: False)
        backend.close()
        return backend.info

    first = chosen()
    monkeypatch.setattr(selection.ProcessPool, "probe", lambda *_: None)
    assert chosen() == first
