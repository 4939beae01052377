"""heatplan submit"""

import time
from pathlib import Path
from typing import Any

import click

from heatplan.cli.display import ShowProgress, progress_display
from heatplan.cli.inputs import option_flags, read_request, request_files
from heatplan.cli.outputs import output_flags, write_schedule
from heatplan.cli.text import printable
from heatplan.client import Client, ServiceError
from heatplan.errors import HeatplanError

_LONGEST_PAUSE_SECONDS = 0.5
_OUTAGE_SECONDS = 60  # how long to keep polling a service that is away


@click.command()
@request_files
@click.option(
    "--url", default="http://127.0.0.1:8000", show_default=True, envvar="HEATPLAN_URL", help="Where the service is."
)
@option_flags
@output_flags
def command(files: tuple[Path, ...], url: str, as_json: bool, output: Path | None, **flags: Any) -> None:
    """Post a job to a service, show its progress, and print its schedule.

    Ctrl-C cancels the job and prints its best schedule so far.
    """
    client = Client(url)
    job = client.submit(read_request(files, flags))
    click.echo(printable(f"Posted job {job['id']}"), err=True)
    with progress_display() as show:
        try:
            job = _follow(client, job, show)
        except KeyboardInterrupt:
            job = _follow(client, client.cancel(job["id"]), show)

    if job["progress"]["objective"] is not None:
        write_schedule(client.schedule(job["id"]), as_json, output)
    elif job["state"] == "cancelled":
        raise HeatplanError("The job was cancelled before it had a schedule.")
    if error := job["error"]:
        raise HeatplanError(f"{error['message']} ({error['code']})")


def _follow(client: Client, job: dict[str, Any], show: ShowProgress) -> dict[str, Any]:
    """Poll until the job ends: quickly at first, as a small one takes a fraction of a second."""
    pause, last_answer = 0.02, time.monotonic()
    while job["state"] in ("queued", "running"):
        time.sleep(pause)
        pause = min(pause * 1.3, _LONGEST_PAUSE_SECONDS)
        try:
            job = client.job(job["id"])
        except ServiceError as error:
            if not error.is_temporary or time.monotonic() - last_answer > _OUTAGE_SECONDS:
                raise
        else:
            last_answer, progress = time.monotonic(), job["progress"]
            show(float(progress["elapsed_seconds"] or 0), progress["objective"], progress["best_bound"])
    return job
