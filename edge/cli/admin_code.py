"""`peakpi admin-code`."""

from pathlib import Path

import click

from edge.cli.data_options import require_data, with_data_folder
from edge.lab.accounts import new_admin_code


@click.command("admin-code")
@with_data_folder
def command(data: Path) -> None:
    """Print a one-time code that makes an administrator.

    Enter it on the page /first-admin, for the first account or after a forgotten password.
    Run this with sudo, or as the user who owns the data folder.
    """
    require_data(data)
    click.echo(new_admin_code(data))
