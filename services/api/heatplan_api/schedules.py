"""Sends a job's schedule."""

from flask import Blueprint, Response
from werkzeug.exceptions import Conflict

from heatplan.formats.fields import Choice
from heatplan.formats.schedule import ScheduleSchema
from heatplan.formats.schema import StrictSchema, about
from heatplan.jobs.job import Job
from heatplan_api.auth import visible_jobs
from heatplan_api.context import answer, read_query
from heatplan_api.errors import ErrorSchema
from heatplan_api.openapi import documented

routes = Blueprint("schedules", __name__)


class ScheduleQuerySchema(StrictSchema):
    format = Choice(("json",), metadata=about("The form of the answer.", default="json"))


@routes.get("/v1/jobs/<job_id>/schedule")
@documented(
    {200: ("The best schedule so far.", ScheduleSchema), 409: ("The job has no schedule.", ErrorSchema)},
    query=ScheduleQuerySchema,
)
def get_schedule(job_id: str) -> Response:
    """Fetch the best schedule so far, also while the job runs or after a cancel."""
    read_query(ScheduleQuerySchema())
    job, schedule = visible_jobs().schedule(job_id)
    if schedule is None:
        raise Conflict(why_no_schedule(job))
    return answer(schedule)


def why_no_schedule(job: Job) -> str:
    if job.error:
        return f"The job failed without a schedule. {job.error.message}"
    if job.is_finished:
        return "The job was cancelled before it had a schedule."
    return f"The job is {job.state}, and has no schedule yet."
