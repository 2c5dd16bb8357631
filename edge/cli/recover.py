"""`peakpi recover`."""

import logging
from collections.abc import Iterator
from pathlib import Path

import click

from edge.cli.data_options import next_protocol_option, require_data, user_name, with_data_folder, with_progress
from edge.lab.recovering import Recovered, recover


@click.command("recover")
@with_data_folder
@next_protocol_option
def command(folder: Path, next_protocol: int | None) -> int:
    """Bring runs back from their journals. Stop PeakPi first.

    A damaged or missing database is made anew, and the old one set aside. That loses calibrations, corrections,
    issued protocols and the audit trail, so restore a backup if there is one. A sound database only gains the
    runs that it lacks.

    Exit status: 0 done, 1 done but for a journal that cannot be read, 2 nothing done.
    """
    require_data(folder)
    # A run that cannot be evaluated is to be expected here, and its page says so.
    logging.getLogger("edge.lab.intake").disabled = True
    recovered = recover(folder, user_name(), next_protocol, with_progress)
    for line in _report(recovered):
        click.echo(line)
    return 1 if recovered.unreadable else 0


def _report(recovered: Recovered) -> Iterator[str]:
    yield "The database was made anew." if recovered.rebuilt else "The database is sound, and was kept."
    if recovered.set_aside:
        yield f"What was left of the old one is in {recovered.set_aside}."
    yield f"Runs entered from their journals: {recovered.run_count}."
    for problem in recovered.unreadable:
        yield f"Left as it is: {problem}"
    for method_id in recovered.undefined_methods:
        yield f"The method {method_id} has lost its definition. Its runs can be seen; define it again to evaluate them."
    if recovered.rebuilt:
        yield "Calibrations, corrections, issued protocols and the audit trail are not in it. Check all settings."
        yield f"Accounts saved: {recovered.account_count}. `peakpi admin-code` makes an administrator."
    yield (
        f"The next protocol is number {recovered.next_serial}. "
        "If that one has been issued already, run this again with --next-protocol N."
    )
