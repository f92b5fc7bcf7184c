"""The stand-in for fast_align."""

from collections.abc import Iterable, Iterator
from statistics import fmean

import click
import numpy as np

from align_plugin import Aligner, Alignment, AlignmentBatch, Corpus, Posteriors
from align_plugin.files import check_outputs, open_output

from ..command_support import options
from ..stand_ins import directions
from ..stand_ins.frequencies import Tokens
from ..stand_ins.threads import threads
from . import flags, parameters
from .command_lines import GetoptCommand
from .joint_text import FastAlignText
from .lexical import Counts, count_links

_NO_THRESHOLD = -1
"""It is below every posterior, so that each generated token gets a link."""


def _best_links(
    posteriors: Posteriors, *, reverse: bool, threshold: float
) -> list[tuple[int, int]]:
    """Link each generated token, in order, to its likeliest partner above the threshold."""
    matrix = posteriors.reverse if reverse else posteriors.forward.T
    if not any(posteriors.scores) and not matrix.any():  # the pair could not be aligned
        return []
    linked_rows = np.flatnonzero(matrix.max(axis=1) > threshold)
    generated = linked_rows.tolist()
    partners = matrix.argmax(axis=1)[linked_rows].tolist()
    if reverse:
        return list(zip(generated, partners, strict=True))
    return list(zip(partners, generated, strict=True))


def _without_null(aligner: Aligner, corpus: Corpus, *, reverse: bool) -> Iterator[AlignmentBatch]:
    for posteriors in aligner.posteriors_many(corpus):
        links = _best_links(posteriors, reverse=reverse, threshold=_NO_THRESHOLD)
        batch = AlignmentBatch.of([Alignment(links)])
        scores = np.array([posteriors.scores])
        yield AlignmentBatch(batch.offsets, batch.links, batch.confidences, scores)


def _train(
    text: FastAlignText, table: str | None, *, reverse: bool, no_null: bool, scored: bool
) -> None:
    corpus = text.corpus(threads=threads(), progress=True)
    aligner = Aligner(threads=threads(), progress=True).fit(corpus)
    if no_null:
        batches = _without_null(aligner, corpus, reverse=reverse)
    else:
        batches = directions.direction(aligner, corpus, reverse=reverse)
    if not scored and not table:
        with open_output("-") as file:
            file.writelines(directions.pharaoh(batch, reverse=reverse) for batch in batches)
        return
    frequencies = directions.generated_frequencies(corpus, reverse=reverse)
    pairs = iter(corpus)  # each batch takes its own pairs from here
    counts = Counts()
    with open_output("-") as file:
        for batch in batches:
            lines = directions.pharaoh(batch, reverse=reverse).splitlines()
            scores = directions.scores(batch, reverse=reverse)
            for line, score, links, pair in zip(lines, scores, batch, pairs, strict=False):
                if table:
                    source, target = pair
                    count_links(counts, source, target, links, null=parameters.NULL)
                if scored:
                    given, generated = directions.given_and_generated(pair, reverse=reverse)
                    line += b" ||| %g" % frequencies.log_probability(score, given, generated)
                file.write(line + b"\n")
    if table:
        parameters.save(table, aligner, counts, frequencies, reverse=reverse)
        _log_for_force_align(
            directions.given_and_generated(pair, reverse=reverse) for pair in corpus
        )


def _log_for_force_align(pairs: Iterable[tuple[Tokens, Tokens]]) -> None:
    """force_align.py takes the last field of these lines for -m and -T, which change nothing."""
    ratio = fmean(len(generated) / len(given) for given, generated in pairs if given)
    click.echo(f"expected target length = source length * {ratio:g}", err=True)
    click.echo("final tension (not used by align-plugin): 4", err=True)


def _force(text: FastAlignText, table: str, *, reverse: bool, no_null: bool) -> None:
    aligner, frequencies = parameters.load(table, reverse=reverse, threads=threads())
    threshold = _NO_THRESHOLD if no_null else aligner.settings.threshold
    results: Iterable[tuple[tuple[Tokens, Tokens], Posteriors]]
    if text.is_file:
        corpus = text.corpus(threads=aligner.threads, progress=False)
        results = zip(corpus, aligner.posteriors_many(corpus), strict=True)
    else:  # the caller may wait for each answer before it sends more
        results = ((pair, aligner.posteriors(*pair)) for pair in text.one_by_one())
    with open_output("-") as file:
        for pair, posteriors in results:
            links = _best_links(posteriors, reverse=reverse, threshold=threshold)
            score = directions.choose(posteriors.scores, reverse=reverse)
            given, generated = directions.given_and_generated(pair, reverse=reverse)
            log_probability = frequencies.log_probability(score, given, generated)
            source, target = pair
            link_fields = [f"{i}-{j}" for i, j in links]
            line = " ".join([*source, "|||", *target, "|||", *link_fields])
            file.write(f"{line} ||| {log_probability:g}\n".encode())
            if not text.is_file:
                file.flush()


@click.command(cls=GetoptCommand, context_settings=flags.HELP, no_args_is_help=True)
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
    model_path = parameters.model_path(save) if save else None
    check_outputs(["-", save, model_path], [path, load])
    flags.note_given()
    text = FastAlignText(path, encoding)
    if load:
        _force(text, load, reverse=reverse, no_null=no_null)
    else:
        _train(text, save, reverse=reverse, no_null=no_null, scored=scored)
