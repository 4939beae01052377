"""Runs one case. Schedules are checked only after their process has ended, so that checking takes no core from it."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.solver import Document
from benchmarks.solver.cases import rules_in, size_of
from benchmarks.solver.contestants import CONTESTANTS, Task, greedy_schedule
from benchmarks.solver.measuring import Measurement, measure
from benchmarks.solver.results import Result, check_bounds, check_schedules

_GRACE_SECONDS = 30
_PROGRESS = re.compile(r"(?:schedule (?P<value>[\d.]+)|no schedule yet)(?:\s+bound (?P<bound>[\d.]+))?")


def race(case: str, request: Document, contestants: Sequence[str], time_limit: float, cores: int) -> list[Result]:
    results = [_compete(case, request, contestant, time_limit, cores) for contestant in contestants]
    check_bounds(results)
    return results


def solve_from_command_line(case: str, request: Document, time_limit: float, cores: int) -> Result:
    flags = ("--json", "--time-limit", time_limit, "--threads", cores)
    run = _measure_on(request, "heatplan", "solve", *flags, time_limit=time_limit)
    result = _empty_result(case, request, "heatplan", time_limit, run)
    for seconds, line in run.errors:
        if progress := _PROGRESS.search(line):
            value, bound = (float(figure) if figure else None for figure in progress.groups())
            result.record(seconds, value, bound)
    schedules = [] if run.failure else [json.loads("".join(line for _, line in run.output))]
    check_schedules(result, request, schedules)
    check_bounds([result])
    return result


def _compete(case: str, request: Document, contestant: str, time_limit: float, cores: int) -> Result:
    start = greedy_schedule(request) if CONTESTANTS[contestant].needs_start and not rules_in(request) else None
    task = asdict(Task(request, time_limit, cores, start))
    run = _measure_on(task, "benchmarks.solver.contestants", contestant, time_limit=time_limit)
    result = _empty_result(case, request, contestant, time_limit, run)
    schedules = []
    for seconds, line in run.output:
        if not (line.startswith("{") and line.endswith("}")):  # a library's own words, or cut short by a kill
            continue
        report = json.loads(line)
        result.record(seconds, report.get("value"), report.get("bound"))
        if "schedule" in report:
            schedules.append(report["schedule"])
        if "refusal" in report:  # the greedy schedule that it may have shown is not its answer
            result.refusal, result.values, result.bounds = report["refusal"], [], []
    check_schedules(result, request, schedules)
    return result


def _measure_on(document: Document, module: str, *arguments: object, time_limit: float) -> Measurement:
    """The last argument is a file with the document."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "input.json")
        path.write_text(json.dumps(document))
        return measure(module, *arguments, path, patience=time_limit + _GRACE_SECONDS)


def _empty_result(case: str, request: Document, contestant: str, time_limit: float, run: Measurement) -> Result:
    faults = [run.failure] if run.failure else []
    return Result(case, size_of(request), contestant, time_limit, run.seconds, run.peak_megabytes, faults=faults)
