"""Searches the master for counts that beat the best schedule. On the way it gathers the cuts that a proof will need."""

import random

from heatplan.solver.counts.examiner import Examiner, Scheduled
from heatplan.solver.counts.master import Master, Row
from heatplan.solver.incumbent import Incumbent
from heatplan.solver.lanes import Stage, efforts

_NODES = 10_000
_UNDECIDED_COUNTS = 2  # for each unit of effort, before a tree is given up


def seek_counts(master: Master, best: Incumbent, rng: random.Random) -> Stage:
    """Bisect on the deadline, again and again, each time with fresh trees and another effort."""
    examiner = Examiner(master, best, rng)
    for effort in efforts():
        while max(best.bound, master.suspected + 1) >= best.makespan:
            yield False
        low = 0
        while (low := max(low, best.bound, master.suspected + 1)) < best.makespan:
            deadline = (low + best.makespan - 1) // 2
            yield from _search(master, best, examiner, deadline, effort, rng)
            if best.makespan > deadline:
                low = deadline + 1


def _search(
    master: Master, best: Incumbent, examiner: Examiner, deadline: int, effort: int, rng: random.Random
) -> Stage:
    tree = master.tree(deadline, nodes=effort * _NODES, seed=rng.getrandbits(62), spare_hours=rng.random() < 0.5)

    def is_settled() -> bool:
        return best.run.done() or not max(best.bound, master.suspected + 1) <= deadline < best.makespan

    undecided = 0
    while undecided < effort * _UNDECIDED_COUNTS and not is_settled() and (found := tree.next(is_settled)) is not None:
        finding = examiner.examine(master.cells.counts(found), deadline, effort, exactly=undecided == 0 and effort > 1)
        if isinstance(finding, Row):
            tree.learn(finding)
        elif not isinstance(finding, Scheduled):
            undecided += 1
        yield True
    if tree.exhausted and not undecided:
        master.suspected = max(master.suspected, deadline)
    yield True
