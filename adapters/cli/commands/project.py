"""``align-plugin project``."""

import dataclasses
import logging
from typing import Any

import click

from align_plugin import Alignment, Settings
from align_plugin.files import check_outputs

from ...commandline import options, workflow
from ...transfer import LAYERS, write_projections
from ...transfer.formats import choose_format, output_format
from ...transfer.job import Job
from ...transfer.links import default_factors, soft_links, token_pairs
from ...transfer.projector import Rules

_SHARE = click.FloatRange(0, 1)
_log = logging.getLogger("align_plugin")


def _check_usage(paths: list[str | None], links: str | None, given: workflow.Given) -> None:
    if paths.count("-") > 1:
        raise click.UsageError("only one input can be standard input; name a file for the others")
    harmless = ("threshold", "threads", "encoding")
    for name, value in given.items() if links else ():
        if name not in harmless and value not in (None, ()):
            raise click.UsageError(
                f"--{name.replace('_', '-')} is for aligning, which --links skips; give only one"
            )


def _align(job: Job, given: workflow.Given) -> tuple[list[Alignment], float]:
    """Return the pairs' link posteriors, and the threshold in force."""
    sources, targets = job.source.sentences, job.target.sentences
    if given["model"] is None and given["factors"] is None and not given["classic"]:
        # Further corpora are plain text, in which a bar must not be taken to separate factors.
        given = {**given, "factors": None if given["extra_corpus"] else default_factors(sources)}
    pairs = [] if given["model"] else token_pairs(sources, targets, given["factors"])
    aligner, _ = workflow.trained(given, pairs)
    return list(soft_links(sources, targets, aligner)), aligner.settings.threshold


@click.command()
@click.argument("source")
@click.argument("target")
@options.output("a .conllu, .iob2 or .spacy file", required=True)
@options.model("Align with this model, without training.")
@click.option("--links", metavar="FILE", help="Use these links, a line for each pair.")
@click.option(
    "--layers",
    metavar="LIST",
    help=f"Some of {','.join(LAYERS)} [all that SOURCE has, except morphology].",
)
@click.option("--complete", is_flag=True, help="Give every word a head and a tag.")
@click.option(
    "--pos-filter",
    is_flag=True,
    help="Ignore links between incompatible parts of speech, by TARGET's own tags.",
)
@click.option(
    "--min-coverage",
    type=_SHARE,
    default=0,
    metavar="P",
    help="Keep sentences in which this share of words got an edge (without edges, a link).",
)
@click.option(
    "--min-confidence",
    type=_SHARE,
    default=0,
    metavar="P",
    help="Keep sentences whose edges (or links) have this mean confidence.",
)
@click.option("--gold", metavar="FILE", help="Print scores against this annotation of TARGET.")
@options.encoding
@options.threads
@options.decoding
@options.training
def command(
    source: str, target: str, output: str, links: str | None, gold: str | None, **given: Any
) -> None:
    """Project dependency edges, tags and entities onto a translation.

    SOURCE is CoNLL-U, IOB2 columns or a spaCy DocBin. TARGET is one of these or tokenised text,
    with one sentence for each of SOURCE. Without --model or --links, an aligner is trained on
    the pairs, plus any --extra-corpus.

    \b
    Examples:
      align-plugin project en.conllu es.txt -o es.conllu --complete
      align-plugin project en.iob2 pt.txt -o pt.spacy --model en-pt.model
      align-plugin project en.conllu es.conllu -o out.conllu --gold es.conllu
    """
    names = ("layers", "complete", "pos_filter", "min_coverage", "min_confidence")
    threshold = Settings.threshold if given["threshold"] is None else given["threshold"]
    rules = Rules(threshold=threshold, **{name: given.pop(name) for name in names})
    inputs = [source, target, links, gold, *workflow.input_paths(given)]
    _check_usage(inputs, links, given)
    output_format(output)
    check_outputs([output], inputs)

    job = Job.open(source, target, rules, given["encoding"])
    choose_format(output, job.layers)
    references = job.read_gold(gold) if gold else None
    alignments, threshold = (job.read_links(links), threshold) if links else _align(job, given)
    job = dataclasses.replace(job, rules=dataclasses.replace(rules, threshold=threshold))
    projections = job.project(alignments)
    write_projections(output, filter(rules.keeps, projections))
    _log.info(job.summary(projections))
    for line in job.report(projections, alignments, references) if references else ():
        click.echo(line, err=output_format(output) is None)
