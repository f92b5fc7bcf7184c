"""The options that say how to read gold, shared by the commands that take it."""

from itertools import chain, islice

import click

from align_plugin import Corpus, InputError
from align_plugin.evaluation import Gold, gold_pairs, read_gold

from .options import F
from .workflow import Given, Pairs, open_pairs, read_once


def reading(function: F) -> F:
    """``--one-based`` and ``--swapped``."""
    base = click.option("--one-based", is_flag=True, help="The gold's indices count from 1.")
    order = click.option("--swapped", is_flag=True, help="The gold has the target index first.")
    return base(order(function))


def read(given: Given, path: str | None) -> list[Gold]:
    """Read a gold file, if there is one, according to the ``reading`` options."""
    if path is None:
        if given["one_based"] or given["swapped"]:
            raise click.UsageError("--one-based and --swapped describe --gold, which is not given")
        return []
    return read_gold(
        path, encoding=given.get("encoding"), one_based=given["one_based"], swapped=given["swapped"]
    )


def open_fitting(given: Given, gold: list[Gold], path: str, *, whole: bool) -> Pairs:
    """Open the corpus and check that the gold fits it, before anything is trained or aligned.

    With ``whole`` the corpus is read and kept; otherwise it can be gone through once.
    """
    pairs = read_once(given, open_pairs(given)) if whole else iter(open_pairs(given))
    first = list(islice(pairs, len(gold)))
    try:
        gold_pairs(first, gold)
    except InputError as error:
        raise InputError(str(error), path) from None
    return pairs if isinstance(pairs, Corpus) else chain(first, pairs)
