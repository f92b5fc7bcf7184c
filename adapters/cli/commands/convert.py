"""``align-plugin convert``."""

import click

from align_plugin.files import check_outputs, convert_links, promised_format

from ...command_support import gold, options, workflow
from ...command_support.shared_options import SharedOptions


@click.command()
@click.argument("links")
@click.argument("corpus", required=False)
@click.argument("target", required=False)
@click.option(
    "--to",
    type=click.Choice(["pharaoh", "a3", "naacl"]),
    required=True,
    help="The format to write.",
)
@click.option("--reverse", is_flag=True, help="In the A3 file, the target generates the source.")
@click.option(
    "--links-over",
    type=click.Choice(["tokens", "words"]),
    default="tokens",
    help="With words, CORPUS holds subword pieces, whose links become links of words [tokens].",
)
@click.option(
    "--markers",
    type=click.Choice(["bpe", "sentencepiece", "wordpiece", "bytes", "joiner", "none"]),
    nargs=2,
    metavar="SRC_KIND TGT_KIND",
    help="How each side's pieces are marked: bpe, sentencepiece, wordpiece, bytes, joiner or "
    "none [recognised].",
)
@click.option(
    "--save-words",
    nargs=2,
    metavar="SRC_FILE TGT_FILE",
    help="Also write the words that the pieces were joined into.",
)
@options.output("the links")
@gold.reading
@options.reading
@options.shared
def command(
    links: str,
    to: str,
    reverse: bool,
    links_over: str,
    markers: tuple[str, str] | None,
    save_words: tuple[str, str] | None,
    output: str,
    shared: SharedOptions,
) -> None:
    """Convert links between the Pharaoh, GIZA A3 and NAACL 2003 formats.

    The format of LINKS is recognised from its content. CORPUS and TARGET are as for
    'align-plugin align'. A3 needs them, since it holds the text. So does --links-over words,
    which turns links over subword pieces into links over words.

    \b
    Examples:
      align-plugin convert links.txt --to naacl -o links.naacl
      align-plugin convert gold.txt --one-based --swapped --to pharaoh
      align-plugin convert forward.align corpus.txt --to a3
      align-plugin convert giza.fr-en/fr-en.A3.final.gz --reverse --to pharaoh
      align-plugin convert links.txt pieces.txt --to pharaoh --links-over words
    """
    if to == "a3" and shared.corpus is None:
        raise click.UsageError("A3 holds the text too; give CORPUS after LINKS")
    if links_over == "words" and shared.corpus is None:
        raise click.UsageError("--links-over words needs the pieces; give CORPUS after LINKS")
    if links_over != "words" and (markers or save_words):
        raise click.UsageError("--markers and --save-words are for --links-over words; add that")
    word_paths = save_words or ()
    promised_format(output, ["tsv"])
    check_outputs([output, *word_paths], [links, *workflow.input_paths(shared)])
    if links_over == "words":
        from ...text.word_link_files import convert_to_words

        convert_to_words(
            links,
            workflow.open_corpus(shared),
            output,
            to,
            markers=markers,
            word_paths=word_paths,
            reverse=reverse,
            encoding=shared.encoding,
            one_based=shared.one_based,
            swapped=shared.swapped,
        )
        return
    convert_links(
        links,
        output,
        to,
        text=workflow.open_corpus(shared) if shared.corpus else None,
        reverse=reverse,
        encoding=shared.encoding,
        one_based=shared.one_based,
        swapped=shared.swapped,
    )
