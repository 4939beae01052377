"""A solver process that misbehaves as the request's seed tells it to."""

import os
import subprocess
import sys
import time
from dataclasses import replace

from heatplan.errors import SolveError
from heatplan.schedule import Progress
from heatplan_worker.solving import serve
from tests.jobs.samples import make_schedule

FINISH, HANG, HANG_WITHOUT_SCHEDULE, CRASH, RAISE, REFUSE, SWELL, TAKE_HINT = range(8)


def solve(problem, options, *, on_progress, stop, start_from, limits):
    schedule = make_schedule(12, 4)
    if options.seed != HANG_WITHOUT_SCHEDULE:
        on_progress(Progress(elapsed_seconds=0, best_bound=schedule.best_bound, schedule=schedule))
    if options.seed in (HANG, HANG_WITHOUT_SCHEDULE):
        time.sleep(120)
    if options.seed == SWELL:
        # Like back ends: in sessions of their own, each within the cap, and gone when their parent is.
        command = [sys.executable, "-c", "import sys; held = b'x' * 160 * 2**20; sys.stdin.read()"]
        children = [subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) for _ in range(2)]
        children[0].wait(120)
    if options.seed == TAKE_HINT:
        return replace(make_schedule(start_from.objective + 1, 4), stop_reason="time_limit")
    if options.seed == CRASH:
        os._exit(1)
    if options.seed == RAISE:
        raise ZeroDivisionError
    if options.seed == REFUSE:
        raise SolveError("solver_unavailable", "No licence.")
    facts = replace(schedule.solver, version=f"{os.getpid()} {options.threads} {options.time_limit}")
    return replace(schedule, solver=facts, stop_reason="time_limit")


if __name__ == "__main__":
    serve(solve)
