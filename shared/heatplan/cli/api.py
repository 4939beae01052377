"""heatplan api"""

import socket

import click

from heatplan.cli import service_flags
from heatplan.limits import Limits
from heatplan.settings import SettingError, Settings


@click.command()
@service_flags.host
@service_flags.port
@click.option("--no-auth", is_flag=True, help="Let anyone who can reach the API use it.")
@click.option("--processes", type=click.IntRange(1, 256), default=2, show_default=True, help="Of gunicorn.")
@click.option("--fd", type=int, hidden=True, help="A socket that `heatplan serve` already listens on.")
@service_flags.log_level
def command(host: str, port: int, no_auth: bool, processes: int, fd: int | None, log_level: str) -> None:
    """Run the API alone, on the Redis of HEATPLAN_REDIS_URL."""
    from heatplan.hosting.listening import listen, url_of
    from heatplan.hosting.logs import log_to_stderr
    from heatplan_api.server import run_api

    if not no_auth:
        raise SettingError(
            "The API asks for no key, so anyone who can reach it can read and delete every job. "
            "Pass --no-auth if the network or a proxy protects it."
        )
    settings, limits = Settings.from_env(), Limits.from_env()
    log_to_stderr(log_level)
    if fd is None:
        listener = listen(host, port, loopback_only=False)
        click.echo(f"heatplan is listening on {url_of(listener)}")
    else:
        listener = socket.socket(fileno=fd)
    run_api(settings, limits, listener, processes=processes)
