"""`peakpi backup`."""

from pathlib import Path

import click

from edge.cli.data_options import require_data, with_data_folder
from edge.store.backup import write_backup

_MOST_NAMED = 10


@click.command("backup")
@click.argument("target", type=Path, metavar="OUT.zip")
@with_data_folder
def command(folder: Path, target: Path) -> None:
    """Write the data folder to one zip file. PeakPi may be running.

    The file holds password hashes, so only its owner may read it.
    """
    require_data(folder)
    backup = write_backup(folder, target)
    click.echo(f"Wrote {target}: {target.stat().st_size / 1e6:.1f} MB, runs: {backup.run_count}.")
    if unsound := backup.unsound_run_ids:
        named = ", ".join(map(str, unsound[:_MOST_NAMED])) + ", …" * (len(unsound) > _MOST_NAMED)
        remedy = "Keep your older backups, and see `peakpi verify`."
        click.echo(f"The raw data of these runs is missing or has changed: {named}. {remedy}", err=True)
