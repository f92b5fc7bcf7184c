"""``align-plugin align``."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import click

from align_plugin import Aligner, AlignmentBatch, Backend
from align_plugin.files import check_outputs, open_output
from align_plugin.symmetrization import HEURISTICS, symmetrize

from ...commandline import options, workflow

Align = Callable[..., Iterator[AlignmentBatch]]


def _batches(
    aligner: Aligner,
    backend: Backend | None,
    heuristic: str | None,
    pairs: workflow.Pairs,
    read_ahead: bool = True,
) -> Iterator[AlignmentBatch]:
    if heuristic is None:
        return aligner.align_batches(pairs, backend=backend, read_ahead=read_ahead)
    directions = aligner.align_directions(pairs, backend=backend, read_ahead=read_ahead)
    return (symmetrize(forward, reverse, heuristic) for forward, reverse in directions)


def _prepare(
    given: workflow.Given, pairs: workflow.Pairs, backend: Backend | None, **more: Any
) -> tuple[Align, workflow.Pairs]:
    """Load or train the model. Returns a function that aligns with it, and the pairs to align."""
    aligner, pairs = workflow.trained(given, pairs, backend, **more)
    if given["save_model"]:
        aligner.save(given["save_model"])
    return partial(_batches, aligner, backend, given["heuristic"]), pairs


def _text_lines(
    given: workflow.Given, backend: Backend | None, stack: ExitStack, to_reader: bool
) -> Iterator[bytes]:
    """Align with the sentences at hand, which tokenising and other units than tokens need."""
    from ...text.feed import Feed
    from ...text.lines import PieceFiles, lines

    streaming = given["model"] is not None and backend is None
    feed = stack.enter_context(Feed(given["tokenize"], streaming, given["temp_dir"]))
    pieces = given["pieces"] and PieceFiles(given["pieces"], given["encoding"])
    kept = feed.keep(workflow.open_text(given, given["corpus"], given["target"]))
    align, pairs = _prepare(given, workflow.open_pairs(given, kept), backend, prepare=feed.tokens)
    piped = not Path("/dev/stdin" if given["corpus"] == "-" else given["corpus"]).is_file()
    # Whoever reads our answer may wait for it before sending the next pair.
    batches = align(pairs, read_ahead=not (streaming and piped and to_reader))
    token_files = [stack.enter_context(open_output(path)) for path in given["save_tokens"] or ()]
    return lines(batches, feed, given["links_over"] or "tokens", pieces, token_files)


def _check_combination(given: workflow.Given) -> None:
    if given["pieces"] and given["links_over"]:
        raise click.UsageError("--pieces gives links over pieces; leave out --links-over")
    if given["tokenize"] and given["factors"]:
        raise click.UsageError("raw text has no factors; leave out --tokenize or --factors")


@click.command()
@options.corpus
@options.output("the links")
@options.model("Align with this model, without training.")
@click.option("--save-model", metavar="FILE", help="Also save the model.")
@click.option(
    "--tokenize", nargs=2, metavar="SRC_LANG TGT_LANG", help="Tokenise raw text as Moses does."
)
@click.option(
    "--save-tokens", nargs=2, metavar="SRC_FILE TGT_FILE", help="Also write the tokenised text."
)
@click.option(
    "--links-over",
    type=click.Choice(["tokens", "words", "characters"]),
    help="Words are those of the raw text; characters are offsets, in JSON Lines [tokens].",
)
@click.option(
    "--pieces",
    nargs=2,
    metavar="SRC_FILE TGT_FILE",
    help="Give links over the SentencePiece or BPE pieces in these files.",
)
@click.option("--no-blank-lines", is_flag=True, help="Write 0-0 for a pair without links.")
@click.option(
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
def command(output: str, no_blank_lines: bool, **given: Any) -> None:
    """Write one line of 0-based i-j links for each sentence pair.

    CORPUS has tokenised lines of 'source ||| target' or 'source<TAB>target'. With TARGET, each
    file holds one language. Files may be compressed, and - is standard input.

    \b
    Examples:
      align-plugin align corpus.txt -o links.txt --save-model en-fr.model
      align-plugin align new.en new.fr --model en-fr.model
      align-plugin align raw.en raw.fr --tokenize en fr --save-tokens tok.en tok.fr
    """
    _check_combination(given)
    check_outputs(
        [output, given["save_model"], *(given["save_tokens"] or ())],
        [*workflow.input_paths(given), *(given["pieces"] or ())],
    )
    with workflow.open_backend(given) as backend, ExitStack() as stack:
        if any(given[name] for name in ("tokenize", "save_tokens", "links_over", "pieces")):
            chunks = _text_lines(given, backend, stack, output == "-")
        else:
            align, pairs = _prepare(given, workflow.open_pairs(given), backend)
            chunks = map(AlignmentBatch.pharaoh, align(pairs))
        with open_output(output) as file:
            for chunk in chunks:
                file.write(re.sub(rb"(?m)^\n", b"0-0\n", chunk) if no_blank_lines else chunk)
                if output == "-":
                    file.flush()
