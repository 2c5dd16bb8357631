"""`peakpi restore`."""

from pathlib import Path

import click

from edge.cli.data_options import next_protocol_option, user_name, with_data_folder
from edge.lab.restoring import restore
from edge.store.folder import journals_folder


@click.command("restore")
@click.argument("backup", type=click.Path(exists=True, dir_okay=False, path_type=Path), metavar="BACKUP.zip")
@with_data_folder
@next_protocol_option
def command(folder: Path, backup: Path, next_protocol: int | None) -> None:
    """Put a backup into the data folder. Stop PeakPi first.

    The backup is checked before anything changes, and what the folder held is set aside, not deleted.
    """
    restored = restore(backup, folder, user_name(), next_protocol)
    click.echo(f"Restored the backup of {restored.made_at:%Y-%m-%d %H:%M} UTC, runs: {restored.run_count}.")
    if restored.set_aside:
        click.echo(f"What the folder held is in {restored.set_aside}.")
    if restored.set_aside and restored.later_run_count:
        click.echo(
            f"Runs that are not in the backup: {restored.later_run_count}. To have them back, run\n"
            f"  cp -pn {journals_folder(restored.set_aside)}/*.journal {journals_folder(folder)}/\n"
            f"  peakpi recover --data {folder}"
        )
    click.echo(
        f"The next protocol is number {restored.next_serial}. If that one has been issued already, run\n"
        f"  peakpi recover --data {folder} --next-protocol N"
    )
