"""The flags that the service's commands share."""

from pathlib import Path

import click

host = click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port."
)
data_dir = click.option(
    "--data-dir",
    type=click.Path(path_type=Path, file_okay=False),
    envvar="HEATPLAN_DATA_DIR",
    help="Where the embedded Redis keeps its data.  [default: ~/.local/share/heatplan]",
)
log_level = click.option(
    "--log-level",
    type=click.Choice(("debug", "info", "warning", "error"), case_sensitive=False),
    default="info",
    show_default=True,
    envvar="HEATPLAN_LOG_LEVEL",
    help="The least that is logged, on standard error.",
)
