"""``align-plugin align``."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import click

from align_plugin import AlignmentBatch, Backend, one_progress_bar
from align_plugin.files import check_outputs, open_output
from align_plugin.symmetrization import HEURISTICS, symmetrize

from ...commandline import options, workflow
from ...commandline.presentation import DECODING, OUTPUT, counted

_log = logging.getLogger("align_plugin")


class _Run:
    """One run of the command."""

    def __init__(self, given: workflow.Given, backend: Backend | None, output: str) -> None:
        self._given, self._backend = given, backend
        self._streaming = given["model"] is not None and backend is None
        self.serving = self._streaming and output == "-" and workflow.is_piped(given["corpus"])
        """Whoever reads our answer may wait for it before sending the next pair."""

    def _batches(self, text: workflow.Pairs | None, read_ahead: bool) -> Iterator[AlignmentBatch]:
        """Load or train the model now, and align lazily."""
        given, backend = self._given, self._backend
        aligner, pairs = workflow.trained(given, workflow.open_pairs(given, text), backend)
        if given["save_model"]:
            aligner.save(given["save_model"])
        if given["heuristic"] is None:
            return aligner.align_batches(pairs, backend=backend, read_ahead=read_ahead)
        both = aligner.align_directions(pairs, backend=backend, read_ahead=read_ahead)
        return (symmetrize(*each, given["heuristic"]) for each in both)

    def chunks(self, stack: ExitStack) -> Iterator[bytes]:
        """Return the output, a batch at a time."""
        given = self._given
        if not any(
            given[name] for name in ("save_tokens", "links_over", "pieces", "no_blank_lines")
        ):
            return map(AlignmentBatch.pharaoh, self._batches(None, True))
        from ...text.lines import PieceFiles, lines

        feed = stack.enter_context(workflow.open_feed(given, streaming=self._streaming))
        pieces = given["pieces"] and PieceFiles(given["pieces"], given["encoding"])
        batches = self._batches(feed.pairs, not self.serving)
        files = [stack.enter_context(open_output(path)) for path in given["save_tokens"] or ()]
        unit = given["links_over"] or "tokens"
        return lines(batches, feed, unit, pieces, files, given["no_blank_lines"])


@click.command()
@options.corpus
@options.output("the links")
@options.model("Align with this model, without training.")
@click.option("--save-model", metavar="FILE", help="Also save the model.")
@options.tokenizing
@options.option(
    OUTPUT,
    "--save-tokens",
    nargs=2,
    metavar="SRC_FILE TGT_FILE",
    help="Also write the tokenised text.",
)
@options.option(
    OUTPUT,
    "--links-over",
    type=click.Choice(["tokens", "words", "characters"]),
    help="Words are those of the raw text; characters are offsets, in JSON Lines [tokens].",
)
@options.option(
    OUTPUT,
    "--pieces",
    nargs=2,
    metavar="SRC_FILE TGT_FILE",
    help="Give links over the SentencePiece or BPE pieces in these files.",
)
@options.option(
    OUTPUT,
    "--no-blank-lines",
    is_flag=True,
    help="Write 0-0 for a pair without links, unless a side is empty.",
)
@options.option(
    DECODING,
    "--heuristic",
    metavar="NAME",
    type=click.Choice(HEURISTICS),
    help=f"Merge the two directions' links by one of {', '.join(HEURISTICS)}.",
)
@options.threads
@options.decoding
@options.training
@options.hints
@options.scheduler
@click.option("-q", "--quiet", is_flag=True, help="Report only warnings and errors.")
def command(output: str, **given: Any) -> None:
    """Write one line of 0-based i-j links for each sentence pair.

    CORPUS has lines of 'source ||| target' or 'source<TAB>target'. With TARGET, each file holds
    one language. Files may be compressed, and - is standard input. Raw text needs --tokenize.

    \b
    Examples:
      align-plugin align corpus.txt -o links.txt --save-model en-fr.model
      align-plugin align new.en new.fr --model en-fr.model
      align-plugin align raw.en raw.fr --tokenize en fr --save-tokens tok.en tok.fr
    """
    start = time.perf_counter()
    if given["pieces"] and given["links_over"]:
        raise click.UsageError("--pieces gives links over pieces; leave out --links-over")
    check_outputs(
        [output, given["save_model"], *(given["save_tokens"] or ())],
        [*workflow.input_paths(given), *(given["pieces"] or ())],
    )
    with workflow.open_backend(given) as backend, one_progress_bar(), ExitStack() as stack:
        if given["quiet"]:
            stack.callback(_log.setLevel, _log.level)
            _log.setLevel(logging.WARNING)
        run = _Run(given, backend, output)
        chunks = run.chunks(stack)
        pairs = links = 0
        in_link = b'"confidence":' if given["links_over"] == "characters" else b"-"
        with open_output(output) as file:
            for chunk in chunks:
                file.write(chunk)
                pairs, links = pairs + chunk.count(b"\n"), links + chunk.count(in_link)
                if output == "-":
                    file.flush()
    # A program that we serve may take any other output for trouble.
    if not given["quiet"] and (not run.serving or (sys.stderr and sys.stderr.isatty())):
        counts = counted(pairs, "pair"), counted(links, "link")
        _log.info("%s, %s, %.1f s", *counts, time.perf_counter() - start)
