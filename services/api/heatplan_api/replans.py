"""Makes a new job from an earlier one and what has changed since."""

from dataclasses import replace

from flask import Blueprint, Response
from werkzeug.exceptions import Conflict

from heatplan.formats.json_text import dump_json, parse_json
from heatplan.formats.replan import ReplanSchema, load_replan
from heatplan.formats.request import dump_request, load_request
from heatplan.formats.schedule import dump_schedule, load_schedule
from heatplan.formats.schema import StrictSchema
from heatplan.jobs.documents import JobSchema
from heatplan_api.auth import calling_plant, visible_jobs
from heatplan_api.bodies import read_bytes
from heatplan_api.context import read_query, service
from heatplan_api.errors import ErrorSchema
from heatplan_api.openapi import documented
from heatplan_api.schedules import why_no_schedule
from heatplan_api.submissions import accept, read_idempotency

routes = Blueprint("replans", __name__)


@routes.post("/v1/jobs/<job_id>/replan")
@documented(
    {
        202: ("The new job is stored and queued.", JobSchema),
        409: ("The parent has no schedule, and the body has no `fixed_loads`.", ErrorSchema),
    },
    body=ReplanSchema,
    queues_job=True,
)
def replan_job(job_id: str) -> Response:
    """Plan again from `now`, keeping the loads that have started."""
    jobs, limits = visible_jobs(), service().limits
    read_query(StrictSchema())
    body = read_bytes()
    # A repeat is answered before the parent is read, which may since have found another schedule or been deleted.
    plant = calling_plant() or jobs.get(job_id).plant
    idempotency = read_idempotency(lambda: dump_json([job_id, parse_json(body)], sort_keys=True).encode())
    if idempotency and (first := jobs.recall(plant, idempotency)):
        return accept(first)

    parent, schedule = jobs.schedule(job_id)
    changes = parse_json(body)
    if schedule is None and isinstance(changes, dict) and changes.get("fixed_loads") is None:
        raise Conflict(f"{why_no_schedule(parent)} To replan it anyway, give `fixed_loads`, even if empty.")
    replan = load_replan(
        changes,
        load_request(parse_json(jobs.request(job_id)), limits),
        load_schedule(parse_json(schedule)) if schedule else None,
        limits,
    )
    request = replace(replan.request, plant=plant)
    job = jobs.create(
        dump_json(dump_request(request)).encode(),
        plant=plant,
        name=request.name,
        parent=parent.id,
        hint=dump_json(dump_schedule(replan.start_from)).encode() if replan.start_from else None,
        idempotency=idempotency,
    )
    return accept(job)
