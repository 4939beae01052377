"""heatplan template"""

from pathlib import Path

import click

from heatplan.cli.outputs import write_file
from heatplan.cli.text import print_lines
from heatplan.formats.tables.template import write_template


@click.command("template")
@click.argument("file", default="orders.xlsx", type=click.Path(path_type=Path, dir_okay=False))
def command(file: Path) -> None:
    """Write a workbook to fill in with your own orders.

    FILE is orders.xlsx by default. One that exists is never replaced.
    """
    if file.suffix.lower() != ".xlsx":
        raise click.BadParameter("the file's name must end in .xlsx", param_hint="FILE")
    if file.exists():
        raise click.BadParameter(f"{str(file)!r} exists; give another name", param_hint="FILE")
    write_file(file, write_template())
    print_lines([f"Wrote {file}. Fill it in, and then run: heatplan solve {file}"])
