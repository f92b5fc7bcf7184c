"""``align-plugin align``."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial

import click

from align_plugin import AlignmentBatch, Backend, one_progress_bar
from align_plugin.files import check_outputs, open_output, promised_format
from align_plugin.symmetrization import HEURISTICS, symmetrize

from ...command_support import options, workflow
from ...command_support.presentation import DECODING, OUTPUT, counted
from ...command_support.shared_options import SharedOptions

_log = logging.getLogger("align_plugin")


def _align(
    shared: SharedOptions,
    text: workflow.Pairs | None,
    backend: Backend | None,
    *,
    save_model: str | None,
    heuristic: str | None,
    read_ahead: bool,
) -> Iterator[AlignmentBatch]:
    """Load or train the model now, and align lazily. Without ``text``, CORPUS is opened."""
    aligner, pairs = workflow.trained(shared, workflow.open_pairs(shared, text), backend)
    if save_model:
        aligner.save(save_model)
    if heuristic is None:
        return aligner.align_batches(pairs, backend=backend, read_ahead=read_ahead)
    both = aligner.align_directions(pairs, backend=backend, read_ahead=read_ahead)
    return (symmetrize(forward, reverse, heuristic) for forward, reverse in both)


def _write(chunks: Iterable[bytes], output: str, link_mark: bytes) -> tuple[int, int]:
    """Write lines of links, and count the pairs and the links, which have one mark each."""
    pairs = 0
    links = 0
    with open_output(output) as file:
        for chunk in chunks:
            file.write(chunk)
            pairs += chunk.count(b"\n")
            links += chunk.count(link_mark)
            if output == "-":
                file.flush()
    return pairs, links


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
@options.shared
def command(
    shared: SharedOptions,
    output: str,
    save_model: str | None,
    save_tokens: tuple[str, str] | None,
    links_over: str | None,
    pieces: tuple[str, str] | None,
    no_blank_lines: bool,
    heuristic: str | None,
) -> None:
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
    if pieces and links_over:
        raise click.UsageError("--pieces gives links over pieces; leave out --links-over")
    token_paths = save_tokens or ()
    piece_paths = pieces or ()
    promised_format(output, ["jsonl", "json"] if links_over == "characters" else ["tsv", "csv"])
    for path in token_paths:
        promised_format(path, ["tsv"])
    check_outputs([output, save_model, *token_paths], [*workflow.input_paths(shared), *piece_paths])
    streaming = shared.model is not None and shared.scheduler is None
    # Whoever reads our answer may wait for it before sending the next pair.
    serving = streaming and output == "-" and workflow.is_piped(shared.corpus_paths()[0])
    with workflow.open_backend(shared) as backend, one_progress_bar(), ExitStack() as stack:
        align = partial(_align, shared, backend=backend, save_model=save_model, heuristic=heuristic)
        chunks: Iterable[bytes]
        if save_tokens or links_over or pieces or no_blank_lines:
            from ...text.lines import PieceFiles, lines

            text = workflow.open_for_rereading(shared, streaming=streaming)
            piece_files = PieceFiles(pieces, shared.encoding) if pieces else None
            batches = align(text.pairs, read_ahead=not serving)
            token_files = [stack.enter_context(open_output(path)) for path in token_paths]
            unit = links_over or "tokens"
            chunks = lines(batches, text, unit, piece_files, token_files, fill=no_blank_lines)
        else:
            batches = align(text=None, read_ahead=True)
            chunks = (batch.pharaoh() for batch in batches)
        link_mark = b'"confidence":' if links_over == "characters" else b"-"
        pairs, links = _write(chunks, output, link_mark)
    # A program that we serve may take any other output for trouble.
    if not serving or (sys.stderr is not None and sys.stderr.isatty()):
        seconds = time.perf_counter() - start
        _log.info("%s, %s, %.1f s", counted(pairs, "pair"), counted(links, "link"), seconds)
