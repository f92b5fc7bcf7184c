"""``align-plugin score``."""

import dataclasses
import logging
import math
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from align_plugin.evaluation import score_pairs
from align_plugin.files import check_outputs, copy_pairs, open_output

from ...command_support import options, workflow
from ...command_support.shared_options import SharedOptions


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
@options.shared
def command(output: str, min_score: float | None, shared: SharedOptions) -> None:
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
    check_outputs([output], workflow.input_paths(shared))
    with workflow.open_backend(shared) as backend, ExitStack() as stack:
        if min_score is not None:
            paths = [
                stack.enter_context(_rereadable(path, shared.temp_dir))
                for path in shared.corpus_paths()
            ]
            target = paths[1] if len(paths) == 2 else None
            shared = dataclasses.replace(shared, corpus=paths[0], target=target)
        aligner, pairs = workflow.trained(shared, workflow.open_pairs(shared), backend)
        scores = score_pairs(aligner, pairs, backend=backend)
        if min_score is None:
            with open_output(output) as file:
                for score, source_coverage, target_coverage in scores:
                    line = f"{score:.3f}\t{source_coverage:.3f}\t{target_coverage:.3f}\n"
                    file.write(line.encode())
            return
        keep = [each.score >= min_score for each in scores]
        kept = copy_pairs(workflow.open_corpus(shared), keep, output)
        logging.getLogger("align_plugin").info("kept %d of %d pairs", kept, len(keep))


@contextmanager
def _rereadable(path: str, folder: str | None) -> Iterator[str]:
    """Give the path of a file, or of a copy of what a pipe brings."""
    unreadable = not Path(path).exists() or Path(path).is_dir()  # the reader will say so
    if path != "-" and (unreadable or not workflow.is_piped(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(dir=folder) as scratch, click.open_file(path, "rb") as pipe:
        copy = Path(scratch, "standard input" if path == "-" else Path(path).name)
        with copy.open("wb") as file:
            shutil.copyfileobj(pipe, file)
        yield str(copy)
