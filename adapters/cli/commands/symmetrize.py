"""``align-plugin symmetrize``."""

import warnings

import click
import numpy as np

from align_plugin import AlignmentBatch, AlignWarning
from align_plugin.files import check_outputs, open_output, read_directions
from align_plugin.symmetrization import HEURISTICS, symmetrize_to_pharaoh

from ...command_support import options
from ...command_support.shared_options import SharedOptions

_TELLING_REPEATS = 10


def _repeats(batch: AlignmentBatch, side: int) -> int:
    """Count the links whose token on one side has an earlier link."""
    pairs = np.arange(len(batch), dtype=np.int64).repeat(np.diff(batch.offsets))
    return len(pairs) - len(np.unique(pairs << 32 | batch.links[:, side]))


def _warn_if_turned(batch: AlignmentBatch, name: str, generated: int) -> None:
    """Point out links that have the shape of the other direction."""
    if _repeats(batch, generated) >= _TELLING_REPEATS and not _repeats(batch, 1 - generated):
        warnings.warn(
            f"{name} links {('source', 'target')[generated]} tokens several times but never "
            "those of the other side; check the order of the files, or if this one has the target "
            "index first, mend it with 'align-plugin convert --swapped --to pharaoh'",
            AlignWarning,
            stacklevel=1,
        )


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
@options.shared
def command(shared: SharedOptions, forward: str, reverse: str, heuristic: str, output: str) -> None:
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
        for number, both in enumerate(read_directions(forward, reverse, shared.encoding)):
            if number == 0:
                _warn_if_turned(both[0], f"FORWARD ({forward})", 1)
                _warn_if_turned(both[1], f"REVERSE ({reverse})", 0)
            file.write(symmetrize_to_pharaoh(*both, heuristic))
