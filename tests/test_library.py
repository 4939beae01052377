import json
import subprocess
import sys

import numpy as np
import pytest

import heatplan
from heatplan import Furnace, Options, Problem, Product, Request
from tests.formats.documents import EXAMPLES, small_plan, small_request


def test_a_problem_built_by_hand_from_floats_and_lists_is_solved_exactly():
    problem = Problem([Furnace("F", 0.3)], [Product("P", np.float64(0.1), 2.5, np.int64(6))])
    reports = []
    schedule = heatplan.solve(problem, Options(time_limit=30), on_progress=reports.append)
    assert (schedule.makespan, schedule.status, reports[-1].objective) == (5, "optimal", 5)
    assert heatplan.verify(problem, schedule).valid


def test_a_request_from_a_file_is_solved_and_written():
    request = heatplan.read_request(EXAMPLES / "two-equal-furnaces.json")
    document = json.loads(heatplan.to_json(heatplan.solve(request)))
    assert (document["makespan"], document["status"]) == (65, "optimal")
    assert heatplan.verify(request, document).valid


def test_a_dict_of_options_overrides_some_and_an_options_object_all():
    request = {**small_request(), "options": {"strategy": "periods", "periods": 3}}
    assert len(heatplan.solve(request, {"periods": 2}).parts) == 2
    assert heatplan.solve(request, Options()).parts == ()


def test_objects_built_by_hand_are_judged_by_the_same_rules():
    problem = Problem([Furnace("F", 10)], [Product("P", 11, float("nan"), 1.5), "Q"])
    with pytest.raises(heatplan.InvalidInputError) as caught:
        heatplan.solve(Request(problem, Options(solver="fast")))
    assert {fault.pointer for fault in caught.value.faults} == {
        *("/products/0/weight", "/products/0/duration", "/products/0/quantity", "/products/1", "/options/solver")
    }


def test_a_plan_made_by_hand_is_verified():
    assert heatplan.verify(small_request(), small_plan()).terms["makespan"] == 8
    assert not heatplan.verify(small_request(), {"furnaces": []}).valid


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(heatplan.InvalidInputError, match="No such file"):
        heatplan.read_request(tmp_path / "orders.json")


def test_importing_the_library_and_the_solve_command_loads_nothing_heavy():
    script = "import sys, heatplan, heatplan.cli.solve; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"heatplan.solver", "numpy", "flask", "celery", "redis", "rich"}.isdisjoint(modules)
    assert "heatplan.library" in modules
