"""The stand-in for eflomal-align."""

from pathlib import Path

import click

from align_plugin import Corpus, OutputError, ParallelText
from align_plugin.files import check_outputs, read_lines

from ..command_support import options
from ..stand_ins import eflomal_results
from ..stand_ins.eflomal_priors import parse_priors
from ..stand_ins.in_place import is_stream
from ..stand_ins.lines import Named
from ..stand_ins.threads import threads
from . import flags
from .command_lines import ArgparseCommand
from .joint_text import EflomalText


def text_options(function: flags.F) -> flags.F:
    """``-i``, or ``-s`` and ``-t``; ``text_paths`` takes these."""
    joint = click.option(
        "-i", "--input", "joint", metavar="FILE", help="Lines of 'source ||| target'."
    )
    source = click.option(
        "-s", "--source", metavar="FILE", help="The source text, with -t in place of -i."
    )
    target = click.option("-t", "--target", metavar="FILE", help="The target text.")
    return joint(source(target(function)))


def text_paths(joint: str | None, source: str | None, target: str | None) -> list[str]:
    """Return the one or two files of the text."""
    if joint:
        return [joint]
    if source and target:
        return [source, target]
    raise click.UsageError("give either -i, or -s and -t")


@click.command(cls=ArgparseCommand, context_settings=flags.HELP, no_args_is_help=True)
@text_options
@click.option("-f", "--forward-links", metavar="FILE", help="Write the forward links.")
@click.option("-r", "--reverse-links", metavar="FILE", help="Write the reverse links.")
@click.option("-F", "--forward-scores", metavar="FILE", help="Write -ln p for each target token.")
@click.option("-R", "--reverse-scores", metavar="FILE", help="Write -ln p for each source token.")
@click.option("--overwrite", is_flag=True, help="Replace existing files of links.")
@click.option("-p", "--priors", "path", metavar="FILE", help="Start from eflomal-makepriors' file.")
@options.encoding
@flags.unused(
    switches=["-v --verbose", "--debug"],
    valued=[
        "-m --model", "-M --score-model", "-l --length", "--n-samplers", "--null-prior",
        "-1 --ibm1-iters", "-2 --hmm-iters", "-3 --fert-iters",
        "--source-prefix", "--source-suffix", "--target-prefix", "--target-suffix",
    ],
)  # fmt: skip
def command(
    joint: str | None,
    source: str | None,
    target: str | None,
    forward_links: str | None,
    reverse_links: str | None,
    forward_scores: str | None,
    reverse_scores: str | None,
    overwrite: bool,
    path: str | None,
    encoding: str | None,
) -> None:
    """align-plugin in place of eflomal-align.

    eflomal's tuning flags are accepted and have no effect.

    \b
    Example:
      eflomal-align -i corpus.txt -f forward.align -r reverse.align
    """
    inputs = text_paths(joint, source, target)
    links = [forward_links, reverse_links]
    scores = [forward_scores, reverse_scores]
    if not any(links + scores):
        raise click.UsageError("give at least one of -f, -r, -F and -R")
    for output in links:
        if output and not overwrite and not is_stream(output) and Path(output).is_file():
            raise OutputError(f"{output}: this file exists; pass --overwrite to replace it")
    check_outputs(links + scores, [*inputs, path])
    flags.note_given()
    priors = parse_priors(Named(path, read_lines(path))) if path else None
    if joint:
        corpus = EflomalText(joint, encoding).corpus(threads=threads(), progress=True)
    else:
        text = ParallelText(*inputs, encoding=encoding, format="text")
        corpus = Corpus(text, threads=threads(), progress=True)
    eflomal_results.write(corpus, priors, links, scores, progress=True)
