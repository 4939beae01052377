"""heatplan submit"""

from pathlib import Path
from typing import Any

import click

from heatplan.cli.display import progress_display
from heatplan.cli.inputs import option_flags, read_request, request_files
from heatplan.cli.outputs import output_flags, refuse_overwriting, write_schedule
from heatplan.cli.text import printable
from heatplan.client import Client, JobError
from heatplan.errors import HeatplanError

_FIRST_CONTACT_SECONDS = 3  # a service that has never answered is more likely a wrong URL than an outage


@click.command()
@request_files
@click.option(
    "--url", default="http://127.0.0.1:8000", show_default=True, envvar="HEATPLAN_URL", help="Where the service is."
)
@click.option("--idempotency-key", metavar="KEY", help="Run again with the same key, it follows the first job.")
@option_flags
@output_flags
def command(
    files: tuple[Path, ...], url: str, idempotency_key: str | None, as_json: bool, output: Path | None, **flags: Any
) -> None:
    """Post a job to a service, show its progress, and print its schedule.

    The key is read from HEATPLAN_API_KEY. Ctrl-C cancels the job and prints its best schedule so far.
    """
    refuse_overwriting(files, output)
    client, request = Client(url), read_request(files, flags)
    Client(url, retry_seconds=_FIRST_CONTACT_SECONDS).ping()
    job = client.submit(request, idempotency_key=idempotency_key)
    click.echo(printable(f"Posted job {job['id']}"), err=True)
    with progress_display() as show:

        def on_poll(job: dict[str, Any]) -> None:
            progress = job["progress"]
            show(float(progress["elapsed_seconds"] or 0), progress["objective"], progress["best_bound"])

        try:
            job = client.wait(job["id"], on_poll=on_poll)
        except KeyboardInterrupt:
            job = client.wait(client.cancel(job["id"])["id"], on_poll=on_poll)

    if job["progress"]["objective"] is not None:
        write_schedule(request, client.schedule(job["id"]), as_json, output)
    elif job["state"] == "cancelled":
        raise HeatplanError("The job was cancelled before it had a schedule.")
    if job["error"]:
        raise JobError(job)
