"""`peakpi pins-low`."""

import sys

import click

from edge.cli.instrument_options import with_instrument
from edge.realtime.model import Instrument
from edge.supervisor.pins import drive_low, open_pins


@click.command("pins-low")
@with_instrument
def command(instrument: Instrument) -> None:
    """Switch off every heater, the contactor and all outputs.

    This is for when PeakPi is not running: systemd calls it after the service ends.
    """
    failures = drive_low(instrument, open_pins(instrument))
    for failure in failures:
        click.echo(failure, err=True)
    if failures:
        sys.exit(1)
    click.echo(
        f"Driven low: GPIO {', '.join(map(str, sorted(instrument.low_pins)))}" if instrument.low_pins else "No outputs."
    )
