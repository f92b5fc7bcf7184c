"""``align-plugin score``."""

import logging
import math
from collections.abc import Iterable
from contextlib import ExitStack

import click

from align_plugin.evaluation import PairScore, score_pairs
from align_plugin.files import check_outputs, copy_pairs, open_output, promised_format, write_table

from ...command_support import options, workflow
from ...command_support.pipes import rereadable
from ...command_support.shared_options import SharedOptions

_TABLES = ("tsv", "csv", "jsonl", "json", "xlsx")


@click.command()
@options.corpus
@options.output("the scores")
@options.model("Score with this model, without training.")
@click.option(
    "--min-score",
    type=float,
    metavar="X",
    help="Instead of scores, write the pairs that score at least X. 'align-plugin filter' needs "
    "no such cutoff, and finds more faults.",
)
@options.tokenizing
@options.threads
@options.decoding
@options.training
@options.scheduler
@options.shared
def command(output: str, min_score: float | None, shared: SharedOptions) -> None:
    """Score how well each pair's sides translate each other.

    Each line has a length-normalised score (higher is better), then the shares of source and of
    target tokens that are linked. CORPUS and TARGET are as for 'align-plugin align'.

    \b
    Examples:
      align-plugin score corpus.txt -o scores.tsv
      align-plugin score crawl.txt --model en-fr.model --min-score 0 -o clean.txt
    """
    if min_score is not None and math.isnan(min_score):
        raise click.UsageError("--min-score takes a number")
    check_outputs([output], workflow.input_paths(shared))
    if min_score is None:
        promised_format(output, _TABLES)
    with workflow.open_backend(shared) as backend, ExitStack() as stack:
        if min_score is not None:
            shared = stack.enter_context(rereadable(shared))
        aligner, pairs = workflow.trained(shared, workflow.open_pairs(shared), backend)
        scores = score_pairs(aligner, pairs, backend=backend)
        if min_score is None:
            _write_scores(scores, output)
            return
        keep = [each.score >= min_score for each in scores]
        kept = copy_pairs(workflow.open_corpus(shared), keep, output)
        logging.getLogger("align_plugin").info("kept %d of %d pairs", kept, len(keep))


def _write_scores(scores: Iterable[PairScore], output: str) -> None:
    if promised_format(output, _TABLES) not in (None, "tsv"):
        rows = ([round(value, 3) for value in each] for each in scores)
        write_table(rows, output, PairScore._fields)
        return
    with open_output(output) as file:
        for score, source_coverage, target_coverage in scores:
            file.write(f"{score:.3f}\t{source_coverage:.3f}\t{target_coverage:.3f}\n".encode())
