"""`peakpi admin-code`."""

from pathlib import Path

import click

from edge.lab.accounts import new_admin_code
from edge.store.store import DATABASE_NAME
from methods.messages import InputError, verbatim


@click.command("admin-code")
@click.option(
    "--data", required=True, type=click.Path(exists=True, file_okay=False, path_type=Path), help="The data folder."
)
def command(data: Path) -> None:
    """Print a one-time code that makes an administrator.

    Enter it on the page /first-admin, for the first account or after a forgotten password.
    Run this with sudo, or as the user who owns the data folder.
    """
    if not (data / DATABASE_NAME).exists():
        cause = "is not a PeakPi data folder: give the one that instrument.toml names, once PeakPi has started"
        raise InputError(verbatim(cause), place=str(data))
    click.echo(new_admin_code(data))
