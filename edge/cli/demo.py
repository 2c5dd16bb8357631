"""`peakpi demo`."""

import math
import os
from pathlib import Path

import click

from edge.realtime.demo import demo_instrument
from edge.supervisor import supervise


def _finite(_context: click.Context, _option: click.Parameter, speed: float) -> float:
    if not math.isfinite(speed):
        raise click.BadParameter("give a number, such as 60.")
    return speed


@click.command("demo")
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    help="The data folder.  [default: ~/.local/share/peakpi/demo]",
)
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port.")
@click.option(
    "--speed",
    type=click.FloatRange(min=0.1),
    default=60.0,
    show_default=True,
    callback=_finite,
    help="Simulated seconds per real second.",
)
@click.option(
    "--replay",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A chromatogram file to play as the detector's signal in every run.",
)
def command(data: Path | None, port: int, speed: float, replay: Path | None) -> None:
    """Run the appliance on a simulated chromatograph, with an example laboratory."""
    data = data or Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "peakpi/demo"
    supervise(demo_instrument(data.absolute(), port, speed, replay), demo=True)
