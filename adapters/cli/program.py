"""The command group."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from align_plugin import __version__

from ..command_support.presentation import adopt
from ..command_support.process import run
from . import commands


class _Commands(click.Group):
    """Imports a command only when it is needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        command.name = cmd_name
        return adopt(command)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="align-plugin")
def program() -> None:
    """Align the words of parallel text.

    \b
    Example:
      align-plugin align corpus.txt -o links.txt
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run ``align-plugin`` as the whole process.

    It sets the process's logging, warnings and signal handlers, and after a failure it may end the
    process at once. To run a command from another program, start a subprocess.

    Args:
        arguments: The command line without the program's name; ``sys.argv[1:]`` by default.

    Returns:
        It never returns. The process exits with status 0 on success, 1 after an error and 2 after
        wrong usage.

    Raises:
        SystemExit: With the exit status, unless the process is ended at once.
    """
    run(program, arguments, "align-plugin")
