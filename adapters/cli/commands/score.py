"""``align-plugin score``."""

import logging
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any

import click

from align_plugin import AlignWarning
from align_plugin.evaluation import PairScore, score_pairs
from align_plugin.files import check_outputs, open_output

from ...commandline import options, workflow


@click.command()
@options.corpus
@options.output("the scores")
@options.model("Score with this model, without training.")
@click.option(
    "--min-score",
    type=float,
    metavar="X",
    help="Instead of scores, write the pairs that score at least X. Try 0 for new text; for "
    "the training text, from 0.5 if it is large to 2 if it is small.",
)
@options.tokenizing
@options.threads
@options.decoding
@options.training
@options.scheduler
def command(output: str, min_score: float | None, **given: Any) -> None:
    """Score each pair, to find those that are not translations.

    Each line has a length-normalised score (higher is better), then the shares of source and of
    target tokens that are linked. CORPUS and TARGET are as for 'align-plugin align'.

    \b
    Examples:
      align-plugin score corpus.txt -o scores.tsv
      align-plugin score crawl.txt --model en-fr.model --min-score 0 -o clean.txt
    """
    if min_score is not None and math.isnan(min_score):
        raise click.UsageError("--min-score takes a number")
    check_outputs([output], workflow.input_paths(given))
    with workflow.open_backend(given) as backend, ExitStack() as stack:
        feed = None
        if min_score is not None and workflow.tokenizer(given):
            feed = stack.enter_context(workflow.open_feed(given, streaming=False))
        pairs = workflow.open_pairs(given, feed.pairs if feed else None)
        aligner, pairs = workflow.trained(given, pairs, backend)
        if min_score is not None:
            pairs = workflow.read_once(given, pairs)
        scores = score_pairs(aligner, pairs, backend=backend)
        lines: Iterable[str] = ("{:.3f}\t{:.3f}\t{:.3f}\n".format(*each) for each in scores)
        if min_score is not None:
            texts = (feed.take() if feed else map(" ".join, pair) for pair in pairs)
            lines = _kept(texts, scores, min_score)
        with open_output(output) as file:
            for line in lines:
                file.write(line.encode())


def _kept(
    texts: Iterable[Iterable[str]], scores: Iterable[PairScore], least: float
) -> Iterator[str]:
    kept = seen = 0
    ambiguous: list[int] = []
    for pair, each in zip(texts, scores, strict=True):
        seen += 1
        if each.score < least:
            continue
        sides = [side.replace("\n", " ") for side in pair]
        if any("|||" in side for side in sides):
            ambiguous.append(seen)
        else:
            kept += 1
            yield "{} ||| {}\n".format(*sides)
    if ambiguous:
        warnings.warn(
            f"left out {len(ambiguous)} of {seen} pairs, first pair {ambiguous[0]}, whose text has "
            "the separator |||; to keep them, leave out --min-score and filter by the scores",
            AlignWarning,
            stacklevel=1,
        )
    logging.getLogger("align_plugin").info("kept %d of %d pairs", kept, seen)
