"""`peakpi serve`."""

import click

from edge.cli.instrument_options import with_instrument
from edge.realtime.model import Instrument
from edge.supervisor import supervise


@click.command("serve")
@with_instrument
def command(instrument: Instrument) -> None:
    """Run the appliance on the instrument that a file describes."""
    supervise(instrument)
