"""``align-plugin lexicon``."""

import click

from align_plugin.files import check_outputs, write_dictionary

from ...command_support import options, workflow
from ...command_support.shared_options import SharedOptions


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

    The columns are source word, target word, count and both probabilities, separated by tabs, or
    by commas if the output's name ends in .csv. --dictionary reads the table back.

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
    check_outputs([output], workflow.input_paths(shared))
    pairs = workflow.open_pairs(shared) if shared.corpus else ()
    aligner, pairs = workflow.trained(shared, pairs)
    spell_source, spell_target = workflow.spelling(aligner.settings.tokenization)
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
    entries = (
        entry._replace(source=spell_source(entry.source), target=spell_target(entry.target))
        for entry in found
    )
    write_dictionary(entries, output)
