"""`peakpi autotune`."""

import contextlib
import signal
import sys
import time

import click

from edge.cli.instrument_options import with_instrument
from edge.realtime.client import RealtimeClient, Unreachable
from edge.realtime.messages import Status
from edge.realtime.model import Instrument
from methods.messages import InputError, verbatim

_POLL_S = 0.25


@click.command("autotune")
@click.argument("zone")
@click.argument("target_c", type=float)
@with_instrument
def command(instrument: Instrument, zone: str, target_c: float) -> None:
    """Find and save a zone's gains by swinging it about TARGET_C.

    The appliance must be running and idle. This takes 5 to 30 minutes; Ctrl-C stops it.
    """
    client = RealtimeClient(instrument.data_dir)
    try:
        status = client.autotune(zone, target_c)
    except Unreachable:
        remedy = "start it with `peakpi serve`, and run this command as the same user"
        raise InputError(verbatim(f"no PeakPi answers on this data folder; {remedy}"), place=instrument.data) from None
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        status = _follow(client, status)
    except KeyboardInterrupt:
        with contextlib.suppress(Unreachable):
            client.stop()
        raise
    except Unreachable as error:
        click.echo(str(error), err=True)
        sys.exit(1)
    for problem in (*status.faults, *status.warnings):
        click.echo(str(problem), err=True)
    sys.exit(0 if status.autotune and status.autotune.state == "done" else 1)


def _follow(client: RealtimeClient, status: Status) -> Status:
    said = None
    while status.autotune:
        if status.autotune.message != said:
            said = status.autotune.message
            click.echo(str(said))
        if status.autotune.state != "running":
            break
        time.sleep(_POLL_S)
        status = client.status()
    return status
