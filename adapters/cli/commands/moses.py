"""``align-plugin moses``."""

from pathlib import Path

import click

from ...command_support import options
from ...command_support.shared_options import SharedOptions
from ...moses import steps
from ...moses.flags import note
from ...moses.install import install


@click.group()
def command() -> None:
    """Take the place of GIZA++, fast_align or eflomal in Moses.

    \b
    Examples:
      align-plugin moses align -corpus data/train -f fr -e en -root-dir work
      align-plugin moses install-bin tools
    """


command.add_command(steps.command, "align")


@command.command("install-bin")
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--overwrite", is_flag=True, help="Replace the real programs, if DIR has them.")
@options.shared
def install_bin(shared: SharedOptions, folder: Path, overwrite: bool) -> None:
    """Write stand-ins for GIZA++, mgiza, fast_align, eflomal and their helpers.

    They run this installation of align-plugin, whether or not its environment is active.

    \b
    Example:
      align-plugin moses install-bin tools
      train-model.perl -external-bin-dir tools ...
    """
    names = install(folder, overwrite=overwrite)
    note(f"wrote {', '.join(names)}; give Moses -external-bin-dir {folder.resolve()}")
