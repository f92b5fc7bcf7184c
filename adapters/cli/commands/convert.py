"""``align-plugin convert``."""

import click

from align_plugin.files import check_outputs, convert_links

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
@options.output("the links")
@gold.reading
@options.reading
@options.shared
def command(links: str, to: str, reverse: bool, output: str, shared: SharedOptions) -> None:
    """Convert links between the Pharaoh, GIZA A3 and NAACL 2003 formats.

    The format of LINKS is recognised from its content. CORPUS and TARGET are as for
    'align-plugin align'. A3 needs them, since it holds the text.

    \b
    Examples:
      align-plugin convert links.txt --to naacl -o links.naacl
      align-plugin convert gold.txt --one-based --swapped --to pharaoh
      align-plugin convert forward.align corpus.txt --to a3
      align-plugin convert giza.fr-en/fr-en.A3.final.gz --reverse --to pharaoh
    """
    if to == "a3" and shared.corpus is None:
        raise click.UsageError("A3 holds the text too; give CORPUS after LINKS")
    check_outputs([output], [links, *workflow.input_paths(shared)])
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
