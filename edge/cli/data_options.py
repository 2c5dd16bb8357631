"""What the commands that work on a data folder share."""

import getpass
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

import click

from edge.realtime.instrument import load_instrument
from edge.store.folder import has_been_used
from edge.store.numbering import MOST_SERIAL
from edge.store.store import DATABASE_NAME
from methods.messages import InputError, verbatim

next_protocol_option = click.option(
    "--next-protocol",
    type=click.IntRange(1, MOST_SERIAL),
    metavar="N",
    help="The next protocol's number, if later ones were issued than PeakPi can still know of.",
)


def with_data_folder(command: Callable[..., int | None]) -> Callable[..., int | None]:
    """Passes the folder as the first argument."""

    @click.option("--data", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help="The data folder.")
    @click.option("--config", type=Path, metavar="FILE", help="The instrument file that names it.")
    @wraps(command)
    def found(data: Path | None, config: Path | None, **arguments: Any) -> int | None:
        if config is not None:
            data = load_instrument(config, data).data_dir
        if data is None:
            raise click.UsageError("Name the data folder with --data or --config.")
        return command(data, **arguments)

    return found


def require_data(folder: Path) -> None:
    if not (folder / DATABASE_NAME).exists() and not has_been_used(folder):
        cause = "is not a PeakPi data folder: give the one that instrument.toml names, once PeakPi has started"
        raise InputError(verbatim(cause), place=str(folder))


def user_name() -> str:
    """For the audit trail."""
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def with_progress(items: Sequence[Any]) -> Iterator[Any]:
    with click.progressbar(items, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield from bar
