"""The stand-in for fast_align."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean

import click
import numpy as np

from align_plugin import Aligner, Alignment, AlignmentBatch, Corpus, ParallelText, Posteriors
from align_plugin.files import check_outputs, open_output

from ..command_support import options
from ..stand_ins import directions
from ..stand_ins.frequencies import Tokens
from ..stand_ins.threads import threads
from . import flags, parameters
from .lexical import Counts, count_links


def _best_links(posteriors: Posteriors, reverse: bool, threshold: float) -> list[tuple[int, int]]:
    """Link each generated token, in order, to its likeliest partner above the threshold."""
    matrix = posteriors.reverse if reverse else posteriors.forward.T
    if not any(posteriors.scores) and not matrix.any():  # the pair could not be aligned
        return []
    generated = np.flatnonzero(matrix.max(axis=1) > threshold)
    sides = generated.tolist(), matrix.argmax(axis=1)[generated].tolist()
    return list(zip(*(sides if reverse else sides[::-1]), strict=True))


def _without_null(aligner: Aligner, corpus: Corpus, reverse: bool) -> Iterator[AlignmentBatch]:
    for each in aligner.posteriors_many(corpus):
        batch = AlignmentBatch.of([Alignment(_best_links(each, reverse, -1))])
        yield AlignmentBatch(batch.offsets, batch.links, batch.confidences, np.array([each.scores]))


def _train(
    text: ParallelText, reverse: bool, no_null: bool, scored: bool, table: str | None
) -> None:
    corpus = Corpus(text, threads=threads(), progress=True)
    aligner = Aligner(threads=threads(), progress=True).fit(corpus)
    batches = (_without_null if no_null else directions.direction)(aligner, corpus, reverse)
    if not (scored or table):
        with open_output("-") as file:
            file.writelines(directions.pharaoh(batch, reverse) for batch in batches)
        return
    words, pairs, counts = directions.generated_frequencies(corpus, reverse), iter(corpus), Counts()
    with open_output("-") as file:
        for batch in batches:
            lines = directions.pharaoh(batch, reverse).splitlines()
            scores = directions.scores(batch, reverse)
            for line, score, links, pair in zip(lines, scores, batch, pairs, strict=False):
                if table:
                    count_links(counts, *pair, links, parameters.NULL)
                if scored:
                    log = words.log_probability(score, *directions.turned(pair, reverse))
                    line += b" ||| %g" % log
                file.write(line + b"\n")
    if table:
        parameters.save(table, aligner, counts, reverse, words)
        _log_for_force_align(directions.turned(pair, reverse) for pair in corpus)


def _log_for_force_align(pairs: Iterable[tuple[Tokens, Tokens]]) -> None:
    """force_align.py takes the last field of these lines for -m and -T, which change nothing."""
    ratio = fmean(len(generated) / len(given) for given, generated in pairs if given)
    click.echo(f"expected target length = source length * {ratio:g}", err=True)
    click.echo("final tension (not used by align-plugin): 4", err=True)


def _force(text: ParallelText, is_file: bool, reverse: bool, no_null: bool, table: str) -> None:
    aligner, words = parameters.load(table, reverse, threads())
    results: Iterable[tuple[tuple[Tokens, Tokens], Posteriors]]
    if is_file:
        corpus = Corpus(text, threads=aligner.threads)
        results = zip(corpus, aligner.posteriors_many(corpus), strict=True)
    else:  # the caller may wait for each answer before it sends more
        results = ((pair, aligner.posteriors(*pair)) for pair in text)
    with open_output("-") as file:
        for pair, posteriors in results:
            links = _best_links(posteriors, reverse, -1 if no_null else aligner.settings.threshold)
            log = words.log_probability(
                posteriors.scores[reverse], *directions.turned(pair, reverse)
            )
            fields = *pair[0], "|||", *pair[1], "|||", *(f"{i}-{j}" for i, j in links)
            file.write(f"{' '.join(fields)} ||| {log:g}\n".encode())
            if not is_file:
                file.flush()


@click.command(context_settings=flags.HELP, no_args_is_help=True)
@click.option("-i", "--input", "path", metavar="FILE", required=True, help="'source ||| target'.")
@click.option("-r", "--reverse", is_flag=True, help="Link each source token at most once.")
@click.option("-s", "scored", is_flag=True, help="Append ' ||| ' and the log probability.")
@click.option("-N", "--no_null_word", "no_null", is_flag=True, help="Leave no token unlinked.")
@click.option(
    "-p",
    "--conditional_probabilities",
    "save",
    metavar="FILE",
    help="Save the translation table, and the model as FILE.model.",
)
@click.option("-f", "--force_align", "load", metavar="FILE", help="Align with a table from -p.")
@options.encoding
@flags.unused(
    switches=["-d --favor_diagonal", "-o --optimize_tension", "-v --variational_bayes"],
    valued=[
        "-I --iterations", "-q --p0", "-a --alpha", "-T --diagonal_tension",
        "-m --mean_srclen_multiplier", "-t --beam_threshold", "-b --thread_buffer_size",
    ],
)  # fmt: skip
def command(
    path: str,
    reverse: bool,
    scored: bool,
    no_null: bool,
    save: str | None,
    load: str | None,
    encoding: str | None,
) -> None:
    """align-plugin in place of fast_align.

    The tuning flags -d -o -v -I -q -a -T -m -t -b are accepted and have no effect.

    \b
    Example:
      fast_align -i corpus.txt -d -o -v > forward.align
    """
    if save and load:
        raise click.UsageError("-f trains nothing for -p to save; give one of them")
    check_outputs(["-", save, save and parameters.model_path(save)], [path, load])
    flags.note_given()
    text = ParallelText(path, encoding=encoding, format="text")
    if load:
        _force(text, path != "-" and Path(path).is_file(), reverse, no_null, load)
    else:
        _train(text, reverse, no_null, scored, save)
