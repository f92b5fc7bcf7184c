"""``align-plugin eval``."""

import click

from align_plugin import InputError, __version__
from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_links

from .. import options


@click.command()
@click.argument("gold")
@click.argument("links")
@options.encoding
def command(gold: str, links: str, encoding: str | None) -> None:
    """Print the precision, recall and alignment error rate of LINKS.

    GOLD has sure links i-j and possible links i?j, and covers the first lines of LINKS.

    \b
    Example:
      align-plugin eval gold.txt links.txt
    """
    references = read_gold(gold, encoding=encoding)
    try:
        score = evaluate(references, read_links(links, encoding))
    except InputError as error:
        raise error if error.path else InputError(str(error), links) from None
    click.echo(score)
    click.echo(f"signature: pairs:{score.pairs}|base:0|version:{__version__}")
