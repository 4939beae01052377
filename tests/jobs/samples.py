"""A store on fakeredis, and things to put in it."""

import json
from decimal import Decimal

import fakeredis

from heatplan.formats.json_text import dump_json
from heatplan.formats.schedule import dump_schedule
from heatplan.jobs.database import Database
from heatplan.jobs.job import Report
from heatplan.jobs.store import JobStore
from heatplan.schedule import FurnaceSchedule, Item, Load, Schedule, SolverInfo
from heatplan.settings import Settings

REQUEST = {"furnaces": [{"id": "F", "capacity": 10}], "products": [{"id": "P", "weight": 5, "duration": 8}]}


def make_database(redis=None, **settings):
    return Database(redis or fakeredis.FakeRedis(), Settings(redis_url="", **settings))


def make_store(redis=None, **settings):
    return JobStore(make_database(redis, **settings))


def request_json(**options):
    return json.dumps({**REQUEST, "options": options}).encode()


def make_schedule(end, bound):
    """A valid schedule of REQUEST for any end of 8 or more."""
    end = Decimal(end)
    load = Load(end - 8, end, (Item("P", 1),), weight=Decimal(5))
    return Schedule(
        furnaces=(FurnaceSchedule(id="F", loads=(load,), end=end, utilization=round(4 / end, 6)),),
        objective=end,
        best_bound=Decimal(bound),
        makespan=end,
        area_bound=Decimal(4),
        terms={"makespan": end},
        solver=SolverInfo(name="cbc", version="2"),
        solve_seconds=0.1,
    )


def make_report(end, bound, *, with_loads=True):
    schedule = make_schedule(end, bound)
    summary = dump_schedule(schedule)
    furnaces = dump_json(summary.pop("furnaces")).encode()
    return Report(
        objective=schedule.objective,
        best_bound=schedule.best_bound,
        gap=schedule.gap,
        summary=dump_json(summary).encode(),
        furnaces=furnaces if with_loads else None,
    )
