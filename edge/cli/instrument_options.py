"""The options by which commands name an instrument."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from edge.realtime.instrument import load_instrument


def with_instrument(command: Callable[..., None]) -> Callable[..., None]:
    """Passes the checked instrument as the first argument."""

    @click.option("--config", required=True, type=Path, metavar="FILE", help="The instrument file.")
    @click.option("--data", type=Path, metavar="DIR", help="The data folder, in place of the file's.")
    @wraps(command)
    def loaded(config: Path, data: Path | None, **arguments: Any) -> None:
        command(load_instrument(config, data), **arguments)

    return loaded
