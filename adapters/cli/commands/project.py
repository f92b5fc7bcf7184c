"""``align-plugin project``."""

import dataclasses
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

from ...command_support import options, workflow
from ...command_support.presentation import ANNOTATION, OUTPUT
from ...command_support.shared_options import ALIGNING_ONLY, SharedOptions, flag
from ...markup.offsets import CODE_POINTS, UNITS
from ...markup.record_files import is_jsonl
from ...markup.records import project_records
from ...markup.spans import MIN_CONFIDENCE
from ...transfer import LAYERS
from ...transfer.formats import CONLLU, choose_format, output_format
from ...transfer.formats.text import Split
from ...transfer.job import Job
from ...transfer.links import Cells, default_factors, soft_links, token_pairs
from ...transfer.rules import Rules

_SHARE = click.FloatRange(0, 1)
_NOT_FOR_CHARACTERS = (
    "links", "layers", "complete", "subtypes", "pos_filter", "min_coverage", "gold", "threshold",
    "decode", "misc", "save_links",
)  # fmt: skip
_INSPECTED_PAIRS = 200
_log = logging.getLogger("align_plugin")


class _Named:
    """A job's pairs, which warnings then call by their files' names."""

    def __init__(self, job: Job, pairs: Iterator[Any]) -> None:
        self.name = f"{job.source.document.path} and {job.target.document.path}"
        self._pairs = pairs

    def __iter__(self) -> Iterator[Any]:
        return self._pairs


def _refuse_aligning_options(shared: SharedOptions) -> None:
    for name in shared.given(ALIGNING_ONLY):
        if name != "threshold":  # which applies to the links of a file too
            raise click.UsageError(
                f"{flag(name)} is for aligning, which --links skips; give only one"
            )


def _align(job: Job, shared: SharedOptions) -> tuple[Iterator[Cells], float]:
    """Return the pairs' link posteriors, and the threshold in force."""
    # Further corpora are plain text, in which a bar must not be taken to separate factors.
    if not (shared.model or shared.factors or shared.classic or shared.extra_corpus):
        shared = dataclasses.replace(shared, factors=default_factors(job.source.survey.layers))
    if shared.model:
        settings = workflow.make_aligner(shared).settings
    else:
        tokenizer = workflow.tokenizer(shared)
        tokenization = str(tokenizer) if tokenizer else None
        settings = Settings(factors=shared.factors, tokenization=tokenization)
    aligner, pairs = workflow.trained(shared, _Named(job, token_pairs(job.pairs(), settings)))
    return soft_links(aligner, pairs), aligner.settings.threshold


def _inspect(job: Job) -> None:
    """Warn of text that seems not to be tokenised, as aligning it would."""
    first_pairs = islice(token_pairs(job.pairs(), Settings()), _INSPECTED_PAIRS)
    with_words = ((source, target) for source, target in first_pairs if source and target)
    Corpus(_Named(job, with_words))  # reading the pairs gives the warnings


def _target_splitter(shared: SharedOptions) -> Split | None:
    """Return what finds the tokens in a raw line of TARGET, if it is to be tokenised."""
    tokenizer = workflow.tokenizer(shared)
    if tokenizer is None:
        return None
    return lambda line: tokenizer.target(line).spans


def _project_characters(
    source: str,
    target: str,
    output: str,
    shared: SharedOptions,
    *,
    min_confidence: float,
    offsets: str,
) -> None:
    origin = click.get_current_context().get_parameter_source
    for name in _NOT_FOR_CHARACTERS:
        if origin(name) is not ParameterSource.DEFAULT:
            raise click.UsageError(
                f"{flag(name)} does not apply to the spans of JSON Lines; "
                "leave it out, and filter them with --min-confidence"
            )
    if not is_jsonl(output) and output != "-":
        raise click.UsageError("spans of characters are written as JSON Lines; use -o NAME.jsonl")
    check_outputs([output], [source, target, *workflow.input_paths(shared)])
    if origin("min_confidence") is ParameterSource.DEFAULT:
        min_confidence = MIN_CONFIDENCE
    summary = project_records(
        source, target, output, shared, min_confidence=min_confidence, unit=offsets
    )
    _log.info(summary)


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
@options.option(
    ANNOTATION,
    "--misc",
    metavar="LIST",
    help="Also project these keys of MISC, or columns of CoNLL-U Plus, as in Role,Frame.",
)
@options.option(OUTPUT, "--save-links", metavar="FILE", help="Write the links that were used.")
@click.option("--complete", is_flag=True, help="Give every word a head and a tag.")
@options.option(
    ANNOTATION, "--subtypes", is_flag=True, help="Keep the subtypes of relations, as in nmod:poss."
)
@options.option(
    ANNOTATION, "--nested", is_flag=True, help="Let the spans of a group nest and overlap."
)
@options.option(
    ANNOTATION,
    "--pos-filter",
    is_flag=True,
    help="Ignore links between incompatible parts of speech, by TARGET's own tags.",
)
@options.option(
    OUTPUT,
    "--min-coverage",
    type=_SHARE,
    default=0,
    metavar="P",
    help="Keep sentences in which this share of words got an edge (without edges, a link).",
)
@options.option(
    OUTPUT,
    "--min-confidence",
    type=_SHARE,
    default=0,
    metavar="P",
    help="Keep sentences whose edges (or links) have this mean confidence; of JSON Lines, "
    f"spans with this confidence [{MIN_CONFIDENCE}].",
)
@options.option(
    ANNOTATION,
    "--offsets",
    type=click.Choice(list(UNITS)),
    help=f"What the spans of JSON Lines count, in and out; bytes are of UTF-8 [{CODE_POINTS}].",
)
@click.option("--gold", metavar="FILE", help="Print scores against this annotation of TARGET.")
@options.tokenizing
@options.encoding
@options.threads
@options.decoding
@options.training
@options.shared
@_rare_collections()
def command(
    shared: SharedOptions,
    source: str,
    target: str,
    output: str,
    links: str | None,
    layers: str | None,
    misc: str | None,
    save_links: str | None,
    complete: bool,
    subtypes: bool,
    nested: bool,
    pos_filter: bool,
    min_coverage: float,
    min_confidence: float,
    offsets: str | None,
    gold: str | None,
) -> None:
    """Project dependency edges, tags and entities onto a translation.

    SOURCE is CoNLL-U, IOB2 columns or a spaCy DocBin. TARGET is one of these or text (raw with
    --tokenize), with one sentence for each of SOURCE, in order or by id. Without --model or
    --links, an aligner is trained on the pairs, plus any --extra-corpus.

    SOURCE may also be JSON Lines with a text and its spans of characters, and TARGET such records
    or raw lines, in order or by id.

    \b
    Examples:
      align-plugin project en.conllu es.txt -o es.conllu --complete
      align-plugin project en.iob2 pt.txt -o pt.spacy --tokenize en pt
      align-plugin project en.conllu es.conllu -o out.conllu --gold es.conllu
      align-plugin project en.jsonl zh.jsonl -o out.jsonl --tokenize en zh
    """
    if is_jsonl(source) or is_jsonl(output):
        _project_characters(
            source,
            target,
            output,
            shared,
            min_confidence=min_confidence,
            offsets=offsets or CODE_POINTS,
        )
        return
    if offsets:
        raise click.UsageError("--offsets applies only to the spans of JSON Lines; leave it out")
    rules = Rules(
        layers=layers,
        threshold=Settings.threshold if shared.threshold is None else shared.threshold,
        complete=complete,
        subtypes=subtypes,
        nested=nested,
        pos_filter=pos_filter,
        min_coverage=min_coverage,
        min_confidence=min_confidence,
    )
    inputs = [source, target, links, gold, *workflow.input_paths(shared)]
    if inputs.count("-") > 1:
        raise click.UsageError("only one input can be standard input; name a file for the others")
    if links:
        _refuse_aligning_options(shared)
    keys = [key.strip() for key in (misc or "").split(",") if key.strip()]
    if output_format(output) not in (CONLLU, None) and keys:
        raise click.UsageError("only CoNLL-U has a MISC column; with --misc, use -o NAME.conllu")
    check_outputs([output, save_links], inputs)

    split = _target_splitter(shared)
    job = Job.open(source, target, rules, shared.encoding, shared.temp_dir, split, keys)
    choose_format(output, job.layers)  # refuses a format that holds none of the layers
    references = job.read_gold(gold) if gold else []
    if links:
        _inspect(job)
        job = job.with_links(job.read_links(links), rules.threshold)
    else:
        posteriors, threshold = _align(job, shared)
        job = job.with_links(posteriors, threshold)
    if save_links:
        job.write_links(save_links)
    summary, scored = job.write(output, scored=len(references))
    _log.info(summary)
    if references:
        stdout_is_taken = output_format(output) is None
        for line in job.report(scored, references):
            click.echo(line, err=stdout_is_taken)
