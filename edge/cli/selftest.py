"""`peakpi selftest`."""

import sys

import click

from edge.cli.instrument_options import with_instrument
from edge.realtime.hardware import connect
from edge.realtime.model import Instrument
from edge.realtime.selftest import examine
from edge.supervisor.claims import claim_hardware
from hal.interfaces import BackendError
from methods.messages import InputError, verbatim


@click.command("selftest")
@click.option("--seconds", type=click.IntRange(2, 600), default=5, show_default=True, help="How long to measure noise.")
@with_instrument
def command(instrument: Instrument, seconds: int) -> None:
    """Check the wiring chip by chip, and measure the noise.

    Nothing is switched on. The appliance must not be running.
    """
    with claim_hardware(instrument):
        try:
            findings = examine(instrument, connect(instrument), seconds)
        except BackendError as error:
            raise InputError(verbatim(str(error)), place="backend") from None
    click.echo(f"{instrument.name}, back end {instrument.backend}{' (SIMULATED)' * instrument.simulated}")
    width = max(len(finding.part) for finding in findings)
    for finding in findings:
        click.echo(f"{'ok  ' if finding.passed else 'FAIL'}  {finding.part:{width}}  {finding.text}")
    sys.exit(0 if all(finding.passed for finding in findings) else 1)
