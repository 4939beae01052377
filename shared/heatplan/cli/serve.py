"""heatplan serve"""

from pathlib import Path

import click

from heatplan.cli import service_flags


@click.command()
@service_flags.host
@service_flags.port
@click.option(
    "--workers", type=click.IntRange(1, 256), help="Jobs to solve at a time.  [default: one for every four cores]"
)
@click.option(
    "--data-dir",
    type=click.Path(path_type=Path, file_okay=False),
    envvar="HEATPLAN_DATA_DIR",
    help="Where the embedded Redis keeps the jobs.  [default: ~/.local/share/heatplan]",
)
@click.option("--no-auth", is_flag=True, help="Allow a host other than loopback, and anyone who can reach it.")
@service_flags.log_level
def command(host: str, port: int, workers: int | None, data_dir: Path | None, no_auth: bool, log_level: str) -> None:
    """Run the whole service on this machine, until Ctrl-C.

    It brings its own Redis, unless HEATPLAN_REDIS_URL names one.
    """
    from heatplan.hosting.all_in_one import run_service
    from heatplan.hosting.listening import listen
    from heatplan.hosting.logs import log_to_stderr
    from heatplan.hosting.machine import count_cores, default_data_dir

    log_to_stderr(log_level)
    with listen(host, port, loopback_only=not no_auth) as listener:
        run_service(
            listener,
            workers=workers or max(1, count_cores() // 4),
            data_dir=data_dir or default_data_dir(),
            log_level=log_level,
            on_ready=lambda url: click.echo(f"heatplan is listening on {url}"),
        )
