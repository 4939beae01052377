"""One batch of the case study with `threads: 1`, from the first job's start to the last one's end.

The workers are warm and have one slot each. The batch has dozens of jobs, so its last matters little.
"""

from pathlib import Path
from statistics import median

from benchmarks.service.measuring import Table, drain, moment, solve, verdict
from tests.e2e.service import Api, Cluster, example

REQUEST = example("case-study", threads=1, time_limit=30)


def measure(folder: Path, size: float) -> Table:
    with Cluster(folder) as cluster:
        cluster.start_redis()
        cluster.start_worker()
        api = cluster.start_api()
        one_job = median(solve(api, REQUEST)["progress"]["elapsed_seconds"] for _ in range(3))
        count = 2 * max(1, round(30 * size / one_job))
        alone, proven_alone = _batch(api, count)
        cluster.start_worker().wait_for_line("Ready")
        _batch(api, 2)
        together, proven = _batch(api, count)
    met = alone >= 1.7 * together and proven == proven_alone == count
    return [
        ("Workers", "Jobs", "Proven", "Seconds", "Speed-up", "Target"),
        (1, count, proven_alone, f"{alone:.1f}", "", ""),
        (2, count, proven, f"{together:.1f}", f"{alone / together:.2f}", verdict("1.7 or more", met)),
    ]


def _batch(api: Api, count: int) -> tuple[float, int]:
    job_ids = [api.post(REQUEST) for _ in range(count)]
    drain(api, pause=1)
    jobs = [api.get(job_id) for job_id in job_ids]
    seconds = max(moment(job["finished_at"]) for job in jobs) - min(moment(job["started_at"]) for job in jobs)
    return seconds, sum(job["progress"]["gap"] == 0 for job in jobs)
