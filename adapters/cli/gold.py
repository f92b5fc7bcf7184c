"""The options that say how to read gold, shared by the commands that take it."""

import click

from align_plugin.evaluation import Gold, read_gold

from .options import F
from .workflow import Given


def reading(function: F) -> F:
    """``--one-based`` and ``--swapped``."""
    base = click.option("--one-based", is_flag=True, help="The gold's indices count from 1.")
    order = click.option("--swapped", is_flag=True, help="The gold has the target index first.")
    return base(order(function))


def read(given: Given, path: str) -> list[Gold]:
    """Read a gold file according to the ``reading`` options."""
    return read_gold(
        path, encoding=given.get("encoding"), one_based=given["one_based"], swapped=given["swapped"]
    )
