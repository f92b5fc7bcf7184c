"""The stand-in for eflomal-align."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from align_plugin import Aligner, Corpus, OutputError, ParallelText, SettingsError
from align_plugin.files import check_outputs, open_output

from ..commandline import options
from . import directions, flags
from .paths import is_stream


def _write(corpus: Corpus, links: list[str | None], scores: list[str | None]) -> None:
    """Each list has the forward and the reverse file, or None."""
    aligner = Aligner(threads=flags.threads(), progress=True).fit(corpus)
    with ExitStack() as stack:
        linked = {
            bool(reverse): stack.enter_context(open_output(path))
            for reverse, path in enumerate(links)
            if path
        }
        scored = {
            bool(reverse): (
                stack.enter_context(open_output(path)),
                directions.generated_frequencies(corpus, bool(reverse)),
                iter(corpus),
            )
            for reverse, path in enumerate(scores)
            if path
        }
        for both in aligner.align_directions(corpus):
            for reverse, file in linked.items():
                file.write(directions.pharaoh(both[reverse], reverse))
            for reverse, (file, words, pairs) in scored.items():
                for score, pair in zip(
                    directions.scores(both[reverse], reverse), pairs, strict=False
                ):
                    given, generated = directions.turned(pair, reverse)
                    log = words.log_probability(score, given, generated)
                    file.write(b"%g\n" % (abs(log) / max(len(generated), 1)))


@click.command(context_settings=flags.HELP, no_args_is_help=True)
@click.option("-i", "--input", metavar="FILE", help="Lines of 'source ||| target'.")
@click.option("-s", "--source", metavar="FILE", help="The source text, with -t in place of -i.")
@click.option("-t", "--target", metavar="FILE", help="The target text.")
@click.option("-f", "--forward-links", metavar="FILE", help="Write the forward links.")
@click.option("-r", "--reverse-links", metavar="FILE", help="Write the reverse links.")
@click.option("-F", "--forward-scores", metavar="FILE", help="Write -ln p for each target token.")
@click.option("-R", "--reverse-scores", metavar="FILE", help="Write -ln p for each source token.")
@click.option("--overwrite", is_flag=True, help="Replace existing files of links.")
@click.option("-p", "--priors", hidden=True)
@options.encoding
@flags.unused(
    switches=["-v --verbose", "--debug"],
    valued=[
        "-m --model", "-M --score-model", "-l --length", "--n-samplers", "--null-prior",
        "-1 --ibm1-iters", "-2 --hmm-iters", "-3 --fert-iters",
        "--source-prefix", "--source-suffix", "--target-prefix", "--target-suffix",
    ],
)  # fmt: skip
def command(overwrite: bool, priors: str | None, **given: Any) -> None:
    """align-plugin in place of eflomal-align.

    eflomal's tuning flags are accepted and have no effect. Its priors cannot be read.

    \b
    Example:
      eflomal-align -i corpus.txt -f forward.align -r reverse.align
    """
    if priors:
        raise SettingsError(
            "eflomal's priors cannot be read; save a model of the text that they came from with "
            "'align-plugin train', and use 'align-plugin align --model'"
        )
    inputs = [given["input"]] if given["input"] else [given["source"], given["target"]]
    links, scores = (
        [given[f"forward_{kind}"], given[f"reverse_{kind}"]] for kind in ("links", "scores")
    )
    if not all(inputs):
        raise click.UsageError("give either -i, or -s and -t")
    if not any(links + scores):
        raise click.UsageError("give at least one of -f, -r, -F and -R")
    for path in links:
        if path and not overwrite and not is_stream(path) and Path(path).is_file():
            raise OutputError(f"{path}: this file exists; pass --overwrite to replace it")
    check_outputs(links + scores, inputs)
    flags.note_given()
    text = ParallelText(*inputs, encoding=given["encoding"], format="text")
    _write(Corpus(text, threads=flags.threads(), progress=True), links, scores)
