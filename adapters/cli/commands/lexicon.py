"""``align-plugin lexicon``."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import click

from align_plugin import AlignWarning, ParallelText, Translation
from align_plugin.files import check_outputs, promised_format, write_dictionary

from ...command_support import options, workflow
from ...command_support.pipes import rereadable
from ...command_support.shared_options import SharedOptions
from ...command_support.treebanks import are_treebanks

if TYPE_CHECKING:
    from ...text import PairTokenizer


def _spaced_as_in(
    text: ParallelText, tokenizer: "PairTokenizer", terms: list[Translation]
) -> Iterator[Translation]:
    """Read raw text again, to join the tokens of terms as they are joined there."""
    from ...text.spacing import Spacing

    sources = Spacing(term.source for term in terms)
    targets = Spacing(term.target for term in terms)
    with warnings.catch_warnings(action="ignore", category=AlignWarning):  # said already
        for source, target in text.texts():
            if sources.is_done and targets.is_done:
                break
            sources.add(tokenizer.source(source))
            targets.add(tokenizer.target(target))
    return (
        term._replace(source=sources.spelt(term.source), target=targets.spelt(term.target))
        for term in terms
    )


@click.command()
@click.argument("corpus", required=False)
@click.argument("target", required=False)
@options.model("Export this model's translations, without training.")
@options.output("the table")
@click.option(
    "--min-count",
    type=click.FloatRange(0),
    metavar="X",
    help="Leave out word pairs linked less often [0.5; 2 with --terms].",
)
@click.option(
    "--min-probability",
    type=click.FloatRange(0, 1),
    default=0.0,
    metavar="P",
    help="Leave out word pairs with either probability lower [0].",
)
@click.option("--terms", is_flag=True, help="Export phrases, likeliest terms first; needs CORPUS.")
@click.option(
    "--max-words", type=click.IntRange(2, 10), metavar="N", help="The longest side of a term [4]."
)
@click.option("--keep-case", is_flag=True, help="Keep the corpus's capitals.")
@options.reading
@options.tokenizing
@options.threads
@options.training
@options.shared
def command(
    shared: SharedOptions,
    output: str,
    min_count: float | None,
    min_probability: float,
    terms: bool,
    max_words: int | None,
    keep_case: bool,
) -> None:
    """Export the word translations learned by --model, or from CORPUS.

    The columns are source word, target word, count and both probabilities, separated by tabs,
    unless the output's name ends in .csv or .xlsx. --dictionary reads the table back.

    \b
    Examples:
      align-plugin lexicon --model en-fr.model -o lexicon.tsv
      align-plugin lexicon corpus.txt --min-count 3 --min-probability 0.1 -o lexicon.csv
      align-plugin lexicon memory.tmx --tokenize en fr --terms -o terms.csv
    """
    if terms and shared.corpus is None:
        raise click.UsageError("--terms finds phrases in a text; give CORPUS")
    if max_words and not terms:
        raise click.UsageError("--max-words needs --terms")
    has_corpus = shared.corpus is not None
    has_model = shared.model is not None
    if not terms and has_corpus == has_model:
        raise click.UsageError("give either --model or a CORPUS to train on")
    promised_format(output, ["tsv", "csv", "xlsx"])
    check_outputs([output], workflow.input_paths(shared))
    with ExitStack() as stack:
        used = workflow.tokenizer(shared) if terms else None
        if used:
            shared = stack.enter_context(rereadable(shared))
        pairs = workflow.open_pairs(shared) if shared.corpus else ()
        aligner, pairs = workflow.trained(shared, pairs)
        if terms:
            found = aligner.terms(
                pairs,
                max_words=max_words or 4,
                min_count=2 if min_count is None else min_count,
                min_probability=min_probability,
                keep_case=keep_case,
            )
        else:
            found = aligner.lexicon(
                min_count=0.5 if min_count is None else min_count,
                min_probability=min_probability,
                keep_case=keep_case,
            )
        if used and not are_treebanks(shared, shared.corpus_paths()[0], shared.target):
            found = _spaced_as_in(workflow.open_corpus(shared), used, list(found))
    spell_source, spell_target = workflow.spelling(aligner.settings.tokenization)
    entries = (
        entry._replace(source=spell_source(entry.source), target=spell_target(entry.target))
        for entry in found
    )
    write_dictionary(entries, output)
