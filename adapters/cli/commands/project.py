"""``align-plugin project``."""

import gc
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import click
from click.core import ParameterSource

from align_plugin import Corpus, Settings
from align_plugin.files import check_outputs

from ...commandline import options, workflow
from ...markup.records import is_jsonl, project_records
from ...markup.spans import MIN_CONFIDENCE
from ...transfer import LAYERS
from ...transfer.formats import choose_format, output_format
from ...transfer.job import Job
from ...transfer.links import Cells, default_factors, soft_links, token_pairs
from ...transfer.rules import Rules

_SHARE = click.FloatRange(0, 1)
_NOT_FOR_CHARACTERS = (
    "links", "layers", "complete", "subtypes", "pos_filter", "min_coverage", "gold", "threshold",
    "decode",
)  # fmt: skip
_log = logging.getLogger("align_plugin")


class _Named:
    """A job's pairs, which warnings then call by their files' names."""

    def __init__(self, job: Job, pairs: Iterator[Any]) -> None:
        self.name = f"{job.source.document.path} and {job.target.document.path}"
        self._pairs = pairs

    def __iter__(self) -> Iterator[Any]:
        return self._pairs


def _check_usage(paths: list[str | None], links: str | None, given: workflow.Given) -> None:
    if paths.count("-") > 1:
        raise click.UsageError("only one input can be standard input; name a file for the others")
    harmless = ("threshold", "threads", "encoding", "temp_dir", "tokenize", "no_tokenize")
    for name, value in given.items() if links else ():
        if name not in harmless and value not in (None, ()):
            raise click.UsageError(
                f"--{name.replace('_', '-')} is for aligning, which --links skips; give only one"
            )


def _align(job: Job, given: workflow.Given) -> tuple[Iterator[Cells], float]:
    """Return the pairs' link posteriors, and the threshold in force."""
    # Further corpora are plain text, in which a bar must not be taken to separate factors.
    if not any(given[name] for name in ("model", "factors", "classic", "extra_corpus")):
        given = {**given, "factors": default_factors(job.source.survey.layers)}
    if given["model"]:
        settings = workflow.make_aligner(given).settings
    else:
        used = workflow.tokenizer(given)
        settings = Settings(factors=given["factors"], tokenization=str(used) if used else None)
    aligner, pairs = workflow.trained(given, _Named(job, token_pairs(job.pairs(), settings)))
    return soft_links(aligner, pairs), aligner.settings.threshold


def _inspect(job: Job) -> None:
    """Warn of text that seems not to be tokenised, as aligning it would."""
    Corpus(_Named(job, filter(all, islice(token_pairs(job.pairs(), Settings()), 200))))


def _project_characters(source: str, target: str, output: str, given: workflow.Given) -> None:
    origin = click.get_current_context().get_parameter_source
    for name in _NOT_FOR_CHARACTERS:
        if origin(name) is not ParameterSource.DEFAULT:
            raise click.UsageError(
                f"--{name.replace('_', '-')} does not apply to the spans of JSON Lines; "
                "leave it out, and filter them with --min-confidence"
            )
    if not is_jsonl(output) and output != "-":
        raise click.UsageError("spans of characters are written as JSON Lines; use -o NAME.jsonl")
    check_outputs([output], [source, target, *workflow.input_paths(given)])
    chosen = origin("min_confidence") is not ParameterSource.DEFAULT
    least = given["min_confidence"] if chosen else MIN_CONFIDENCE
    _log.info(project_records(source, target, output, least, given))


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Looking for cycles among millions of short-lived tuples would take a tenth of the time."""
    before = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@click.command()
@click.argument("source")
@click.argument("target")
@options.output("a .conllu, .iob2, .spacy or .jsonl file", required=True)
@options.model("Align with this model, without training.")
@click.option("--links", metavar="FILE", help="Use these links, a line for each pair.")
@click.option(
    "--layers",
    metavar="LIST",
    help=f"Some of {','.join(LAYERS)} [all that SOURCE has, except morphology].",
)
@click.option("--complete", is_flag=True, help="Give every word a head and a tag.")
@click.option("--subtypes", is_flag=True, help="Keep the subtypes of relations, as in nmod:poss.")
@click.option("--nested", is_flag=True, help="Let the spans of a group nest and overlap.")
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
    help="Keep sentences whose edges (or links) have this mean confidence; of JSON Lines, "
    f"spans with this confidence [{MIN_CONFIDENCE}].",
)
@click.option("--gold", metavar="FILE", help="Print scores against this annotation of TARGET.")
@options.tokenizing
@options.encoding
@options.threads
@options.decoding
@options.training
@_rare_collections()
def command(
    source: str, target: str, output: str, links: str | None, gold: str | None, **given: Any
) -> None:
    """Project dependency edges, tags and entities onto a translation.

    SOURCE is CoNLL-U, IOB2 columns or a spaCy DocBin. TARGET is one of these or text (raw with
    --tokenize), with one sentence for each of SOURCE. Without --model or --links, an aligner is
    trained on the pairs, plus any --extra-corpus.

    SOURCE may also be JSON Lines with a text and its spans of characters, and TARGET such records
    or raw lines.

    \b
    Examples:
      align-plugin project en.conllu es.txt -o es.conllu --complete
      align-plugin project en.iob2 pt.txt -o pt.spacy --tokenize en pt
      align-plugin project en.conllu es.conllu -o out.conllu --gold es.conllu
      align-plugin project en.jsonl zh.jsonl -o out.jsonl --tokenize en zh
    """
    if is_jsonl(source) or is_jsonl(output):
        _project_characters(source, target, output, {**given, "links": links, "gold": gold})
        return
    names = ("layers", "complete", "pos_filter", "min_coverage", "min_confidence", "subtypes")
    threshold = Settings.threshold if given["threshold"] is None else given["threshold"]
    rules = Rules(threshold=threshold, **{name: given.pop(name) for name in (*names, "nested")})
    inputs = [source, target, links, gold, *workflow.input_paths(given)]
    _check_usage(inputs, links, given)
    output_format(output)
    check_outputs([output], inputs)

    tokenizer = workflow.tokenizer(given)
    split = None if tokenizer is None else lambda line: tokenizer.target(line).spans
    job = Job.open(source, target, rules, given["encoding"], given["temp_dir"], split)
    choose_format(output, job.layers)
    references = job.read_gold(gold) if gold else []
    if links:
        _inspect(job)
    job = job.with_links(*((job.read_links(links), threshold) if links else _align(job, given)))
    summary, scored = job.write(output, len(references))
    _log.info(summary)
    for line in job.report(scored, references) if references else ():
        click.echo(line, err=output_format(output) is None)
