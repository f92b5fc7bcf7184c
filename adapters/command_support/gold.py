"""The options that say how to read gold, shared by the commands that take it."""

from itertools import chain, islice

import click

from align_plugin import InputError
from align_plugin.evaluation import Gold, gold_pairs, read_gold

from .options import Decorator, F
from .shared_options import SharedOptions
from .workflow import Pairs, open_pairs, read_once

_MOST_HELD_PAIRS = 20_000
"""Gold that reaches further has its corpus encoded, which takes far less memory than tokens do."""


def reading(function: F) -> F:
    """``--one-based`` and ``--swapped``."""
    base = click.option("--one-based", is_flag=True, help="The gold's indices count from 1.")
    order = click.option("--swapped", is_flag=True, help="The gold has the target index first.")
    return base(order(function))


def blank_lines(*, skipped: bool) -> Decorator:
    """``--skip-blank`` and its opposite. ``skipped`` is what the command does without either."""
    default = "skip" if skipped else "count"
    return click.option(
        "--skip-blank/--count-blank",
        default=None,
        help="A blank line of gold is a pair that is not labelled, or one without links "
        f"[{default}].",
    )


def read(shared: SharedOptions, path: str | None) -> list[Gold]:
    """Read a gold file, if there is one, according to the options above."""
    if path is None:
        if shared.one_based or shared.swapped:
            raise click.UsageError("--one-based and --swapped describe --gold, which is not given")
        if shared.skip_blank is not None:
            raise click.UsageError(
                "--skip-blank and --count-blank describe --gold, which is not given"
            )
        return []
    return read_gold(
        path,
        encoding=shared.encoding,
        one_based=shared.one_based,
        swapped=shared.swapped,
        skip_blank=shared.skip_blank,
    )


def open_fitting(shared: SharedOptions, gold: list[Gold], path: str, *, whole: bool) -> Pairs:
    """Open the corpus and check that the gold fits it, before anything is trained or aligned.

    With ``whole`` the corpus is read and kept; otherwise it can be gone through once.
    """
    opened = open_pairs(shared)
    if whole or len(gold) > _MOST_HELD_PAIRS:
        corpus = read_once(shared, opened)
        _check_fit(corpus, gold, path)
        return corpus
    pairs = iter(opened)
    first = list(islice(pairs, len(gold)))
    _check_fit(first, gold, path)
    return chain(first, pairs)  # puts back the pairs that the check took


def _check_fit(pairs: Pairs, gold: list[Gold], path: str) -> None:
    try:
        gold_pairs(pairs, gold)
    except InputError as error:
        raise InputError(str(error), path) from None
