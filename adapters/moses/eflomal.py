"""The stand-in for eflomal-align."""

from pathlib import Path
from typing import Any

import click

from align_plugin import Corpus, OutputError, ParallelText
from align_plugin.files import check_outputs, read_lines

from ..commandline import options
from ..eflomal import results
from ..eflomal.in_place import is_stream
from ..eflomal.lines import Named
from ..eflomal.priors import parse_priors
from ..eflomal.threads import threads
from . import flags


def text_options(function: flags.F) -> flags.F:
    """``-i``, or ``-s`` and ``-t``; ``text_paths`` takes these."""
    for spellings, purpose in (
        ("-t --target", "The target text."),
        ("-s --source", "The source text, with -t in place of -i."),
        ("-i --input", "Lines of 'source ||| target'."),
    ):
        function = click.option(*spellings.split(), metavar="FILE", help=purpose)(function)
    return function


def text_paths(given: dict[str, Any]) -> list[str]:
    """Return the one or two files of the text."""
    paths = [given["input"]] if given["input"] else [given["source"], given["target"]]
    if not all(paths):
        raise click.UsageError("give either -i, or -s and -t")
    return paths


@click.command(context_settings=flags.HELP, no_args_is_help=True)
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
def command(overwrite: bool, path: str | None, **given: Any) -> None:
    """align-plugin in place of eflomal-align.

    eflomal's tuning flags are accepted and have no effect.

    \b
    Example:
      eflomal-align -i corpus.txt -f forward.align -r reverse.align
    """
    inputs = text_paths(given)
    links, scores = (
        [given[f"forward_{kind}"], given[f"reverse_{kind}"]] for kind in ("links", "scores")
    )
    if not any(links + scores):
        raise click.UsageError("give at least one of -f, -r, -F and -R")
    for output in links:
        if output and not overwrite and not is_stream(output) and Path(output).is_file():
            raise OutputError(f"{output}: this file exists; pass --overwrite to replace it")
    check_outputs(links + scores, [*inputs, path])
    flags.note_given()
    priors = parse_priors(Named(path, read_lines(path))) if path else None
    text = ParallelText(*inputs, encoding=given["encoding"], format="text")
    corpus = Corpus(text, threads=threads(), progress=True)
    results.write(corpus, priors, links, scores, progress=True)
