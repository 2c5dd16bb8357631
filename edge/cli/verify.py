"""`peakpi verify`."""

from pathlib import Path

import click

from edge.cli.data_options import require_data, with_data_folder, with_progress
from edge.lab.verifying import verify


@click.command("verify")
@with_data_folder
def command(folder: Path) -> int:
    """Check the raw data and the audit trail, and derive every result again.

    Nothing is changed, and PeakPi may be running.

    Exit status: 0 all is whole, 1 something is not, 2 it could not be checked.
    """
    require_data(folder)
    found = verify(folder, with_progress)
    for note in found.notes:
        click.echo(f"note: {note}")
    if found.dust:
        click.echo(f"note: equal but for the last digits, as on another processor: {found.dust}")
    for problem in found.problems:
        click.echo(f"PROBLEM: {problem}")
    if found.checked:
        click.echo("Checked " + ", ".join(f"{kind}: {count}" for kind, count in found.checked.items()) + ".")
    if found.audit_head:
        click.echo(f"The audit trail ends in {found.audit_head}.")
    click.echo(f"Problems found: {len(found.problems)}." if found.problems else "All is whole.")
    return 1 if found.problems else 0
