"""``align-plugin compile``."""

import logging

import click

from align_plugin import compile_kernels

from ...command_support import options
from ...command_support.shared_options import SharedOptions


@click.command()
@options.shared
def command(shared: SharedOptions) -> None:
    """Compile the kernels now, so that no later run has to.

    Use it when building a container image, on the kind of processor that will run it.

    \b
    Examples:
      align-plugin compile
      NUMBA_CACHE_DIR=/opt/kernels align-plugin compile
    """
    count = compile_kernels()
    logging.getLogger("align_plugin").info("all kernels are ready; %d had to be compiled", count)
