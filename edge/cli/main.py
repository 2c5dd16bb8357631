"""The `peakpi` entry point."""

import sys
from importlib import import_module

import click

from methods.messages import InputError

BAD_INPUT = 2
# Each is a module of this package with a `command`. They load on use, which keeps the supervisor small.
_COMMANDS = (
    "demo",
    "serve",
    "integrate",
    "evaluate",
    "selftest",
    "autotune",
    "pins-low",
    "admin-code",
    "backup",
    "restore",
    "verify",
    "recover",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"edge.cli.{cmd_name.replace('-', '_')}").command
        return command


@click.group(cls=_Commands)
@click.version_option(package_name="peakpi")
def peakpi() -> None:
    """A data system and heater controller for old chromatographs."""


def main() -> None:
    try:
        sys.exit(peakpi(prog_name="peakpi", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "peakpi"
        _refuse(f"{command}: {error.format_message()} See `{command} --help`.")
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        _refuse(
            f"{error.filename or 'peakpi'}: {error.strerror or error}: check the path, its permissions and the disk"
        )
    except click.Abort:
        sys.exit(130)


def _refuse(text: str) -> None:
    click.echo(" ".join(text.splitlines()), err=True)
    sys.exit(BAD_INPUT)
