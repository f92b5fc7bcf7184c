"""``align-plugin symmetrize``."""

import click

from align_plugin.files import check_outputs, open_output, read_directions
from align_plugin.symmetrization import HEURISTICS, symmetrize_to_pharaoh

from .. import options


@click.command()
@click.argument("forward")
@click.argument("reverse")
@click.option(
    "--heuristic",
    metavar="NAME",
    type=click.Choice(HEURISTICS),
    default="grow-diag-final-and",
    help=f"{', '.join(HEURISTICS)} [grow-diag-final-and].",
)
@options.output("the links")
@options.encoding
def command(forward: str, reverse: str, heuristic: str, output: str, encoding: str | None) -> None:
    """Merge two directions' links, exactly as Moses' symal or atools does.

    FORWARD links each target token at most once, and REVERSE each source token. Each file has
    lines of i-j links with the source first, or is a GIZA A3 file as GIZA wrote it.

    \b
    Examples:
      align-plugin symmetrize forward.align reverse.align --heuristic grow-diag-final-and
      align-plugin symmetrize giza.en-fr/en-fr.A3.final.gz giza.fr-en/fr-en.A3.final.gz
    """
    check_outputs([output], [forward, reverse])
    with open_output(output) as file:
        for both in read_directions(forward, reverse, encoding):
            file.write(symmetrize_to_pharaoh(*both, heuristic))
