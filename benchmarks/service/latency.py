"""From POST until a poll, made every 20 ms, shows `succeeded`. One warm worker, with a key."""

from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.service.measuring import Table, seconds_of, solve, verdict
from tests.e2e.service import Cluster, example


def measure(folder: Path, size: float) -> Table:
    table: Table = [("Request", "Jobs", "Median s", "Slowest s", "Target")]
    with Cluster(folder) as cluster:
        cluster.start_redis()
        cluster.start_worker()
        api = cluster.add_plant(cluster.start_api(keys=True), "plant")
        for name in ("two-equal-furnaces", "two-unequal-furnaces"):
            job = partial(solve, api, example(name))
            job()
            times = [seconds_of(job) for _ in range(max(3, round(21 * size)))]
            middle = median(times)
            table.append((name, len(times), f"{middle:.3f}", f"{max(times):.3f}", verdict("under 1 s", middle < 1)))
    return table
