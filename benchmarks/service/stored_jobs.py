"""Two services side by side, with few and with many stored jobs of 20 plants, half of them queued. Median times."""

import json
from collections import defaultdict
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.service.measuring import Table, finish_next, seconds_of, verdict
from heatplan.jobs.store import JobStore
from tests.e2e.service import Api, Cluster, small_request

PLANTS = 20


def measure(folder: Path, size: float) -> Table:
    counts = (100, max(200, round(10_000 * size)))
    times: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    with ExitStack() as stack:
        services = {}
        for count in counts:
            (folder / str(count)).mkdir()
            services[count] = _filled(stack.enter_context(Cluster(folder / str(count))), count)
        for _ in range(max(20, round(200 * size))):
            for count, (api, store) in services.items():
                for operation, seconds in _one_round(api, store).items():
                    times[operation][count].append(seconds)
    table: Table = [("Operation", *(f"{count:,} jobs, ms" for count in counts), "Ratio", "Target")]
    for operation, by_count in times.items():
        few, many = (median(by_count[count]) * 1000 for count in counts)
        table.append(
            (operation, f"{few:.2f}", f"{many:.2f}", f"{many / few:.2f}", verdict("1.5 or less", many <= 1.5 * few))
        )
    return table


def _filled(cluster: Cluster, count: int) -> tuple[Api, JobStore]:
    cluster.start_redis()
    store, redis, request = cluster.store(), cluster.redis(), json.dumps(small_request()).encode()
    redis.config_set("appendfsync", "no")  # only while filling
    for number in range(count):
        store.create(request, plant=f"plant {number % PLANTS}")
    for _ in range(count // 2):
        finish_next(store, loads=20)
    redis.config_set("appendfsync", "always")
    return cluster.add_plant(cluster.start_api(keys=True), "plant 0"), store


def _one_round(api: Api, store: JobStore) -> dict[str, float]:
    """It leaves the store as it was."""
    request, began = small_request(), perf_counter()
    job_id = api.post(request)
    times = {"POST": perf_counter() - began, "Poll": seconds_of(partial(api.get, job_id))}
    times["List of 5"] = seconds_of(partial(api.call, "GET", "/v1/jobs?limit=5"))  # a full page in both
    began = perf_counter()
    claim = store.claim()
    times["Claim"] = perf_counter() - began
    assert claim
    store.release(claim, 0, lost=False)
    store.delete(job_id)
    return times
