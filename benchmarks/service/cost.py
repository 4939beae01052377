"""What one job costs Redis, from its POST with a key and an Idempotency-Key to fetching its schedule, without polls.

Memory is `MEMORY USAGE` over all keys. Commands include those inside scripts, and an idle worker's over the same time.
"""

import time
from collections import Counter
from pathlib import Path

from redis import Redis

from benchmarks.service.measuring import Table, solve
from tests.e2e.processes import wait_for
from tests.e2e.service import Cluster, endless_request, example, small_request


def measure(folder: Path, size: float) -> Table:
    table: Table = [("Work", "Memory, bytes", "Appended to disk, bytes", "Scripts", "Commands", "Redis CPU, ms")]

    def add_row(name: str, before: Counter[str], count: float, *, stores: bool = True) -> None:
        each = {key: (value - before[key]) / count for key, value in _usage(redis).items()}
        sizes = (f"{each['memory']:,.0f}" if stores else "", f"{each['disk']:,.0f}")
        table.append((name, *sizes, f"{each['scripts']:.1f}", f"{each['commands']:.0f}", f"{each['cpu'] * 1000:.2f}"))

    def wait_until_ended(count: int) -> None:
        wait_for(lambda: worker.output.count("Job finished") >= count)  # a poll would be counted
        wait_for(lambda: not redis.exists("heatplan:celery:work"))

    with Cluster(folder) as cluster:
        cluster.start_redis()
        redis, worker = cluster.redis(), cluster.start_worker()
        api = cluster.add_plant(cluster.start_api(keys=True), "plant")
        job_id = solve(api, small_request())["id"]
        for name, request, count in (
            ("Two unequal furnaces", small_request(), max(2, round(20 * size))),
            ("Case study", example("case-study", time_limit=20), 2),
        ):
            before, ended = _usage(redis), worker.output.count("Job finished")
            job_ids = [api.post(request, {"Idempotency-Key": f"{name} {number}"}) for number in range(count)]
            wait_until_ended(ended + count)
            for each in job_ids:
                api.get(each, "/schedule")
            add_row(name, before, count)

        before = _usage(redis)
        for _ in range(200):
            api.get(job_id)
        add_row("One poll", before, 200, stores=False)

        seconds, before = max(2, 5 * size), _usage(redis)
        time.sleep(seconds)
        add_row("An idle worker, each second", before, seconds, stores=False)
        api.wait_for_schedule(api.post(endless_request()))
        before = _usage(redis)
        time.sleep(seconds)
        add_row("A worker with one running job, each second", before, seconds, stores=False)
    return table


def _usage(redis: Redis) -> Counter[str]:
    memory = sum(redis.memory_usage(key, samples=0) or 0 for key in set(redis.scan_iter(count=1000)))
    facts = redis.info("everything")
    calls = {name[8:]: stats["calls"] for name, stats in facts.items() if name.startswith("cmdstat_")}
    return Counter(
        memory=memory,
        disk=facts["aof_current_size"],
        scripts=calls["evalsha"],
        commands=sum(count for name, count in calls.items() if name not in ("info", "scan", "memory|usage")),
        cpu=facts["used_cpu_sys"] + facts["used_cpu_user"],
    )
