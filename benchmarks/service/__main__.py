"""python -m benchmarks.service"""

import tempfile
from pathlib import Path

import click

from benchmarks.service import chaos, cost, latency, polls, scaling, stored_jobs

PARTS = {
    "latency": latency,
    "polls": polls,
    "stored-jobs": stored_jobs,
    "scaling": scaling,
    "chaos": chaos,
    "cost": cost,
}


@click.command()
@click.option("--part", "parts", type=click.Choice(list(PARTS)), multiple=True, help="Repeatable.  [default: all]")
@click.option(
    "--size", type=click.FloatRange(0.01, 1), default=1, show_default=True, help="Scales the counts and durations."
)
def main(parts: tuple[str, ...], size: float) -> None:
    """Measure the service and print Markdown tables. Exits with 1 if a job is lost, repeated or invalid."""
    for name in parts or PARTS:
        with tempfile.TemporaryDirectory(prefix="heatplan-bench-") as folder:
            header, *rows = PARTS[name].measure(Path(folder), size)
        click.echo(f"### {name}\n\n{PARTS[name].__doc__}\n")
        for row in (header, ["---"] * len(header), *rows):
            click.echo(f"| {' | '.join(map(str, row))} |")
        click.echo()


if __name__ == "__main__":
    main()
