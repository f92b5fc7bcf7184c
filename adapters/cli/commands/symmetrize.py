"""``align-plugin symmetrize``."""

import warnings

import click
import numpy as np

from align_plugin import AlignmentBatch, AlignWarning
from align_plugin.files import check_outputs, open_output, promised_format, read_directions
from align_plugin.symmetrization import HEURISTICS, symmetrize_to_pharaoh

from ...command_support import options
from ...command_support.shared_options import SharedOptions

_TELLING_REPEATS = 10
_COLUMNS = {"source": 0, "target": 1}


def _repeats(batch: AlignmentBatch, side: str) -> int:
    """Count the links whose token on one side has an earlier link."""
    pair_of_link = np.arange(len(batch), dtype=np.int64).repeat(np.diff(batch.offsets))
    token_of_link = batch.links[:, _COLUMNS[side]]
    token_keys = (pair_of_link << 32) | token_of_link  # one number for each token of the batch
    return len(token_keys) - len(np.unique(token_keys))


def _warn_if_turned(batch: AlignmentBatch, name: str, *, given: str, generated: str) -> None:
    """Point out links that have the shape of the other direction."""
    if _repeats(batch, generated) >= _TELLING_REPEATS and _repeats(batch, given) == 0:
        warnings.warn(
            f"{name} links {generated} tokens several times but never "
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
    promised_format(output, ["tsv", "csv"])
    check_outputs([output], [forward, reverse])
    with open_output(output) as file:
        batches = read_directions(forward, reverse, shared.encoding)
        for number, (forward_links, reverse_links) in enumerate(batches):
            if number == 0:
                _warn_if_turned(
                    forward_links, f"FORWARD ({forward})", given="source", generated="target"
                )
                _warn_if_turned(
                    reverse_links, f"REVERSE ({reverse})", given="target", generated="source"
                )
            file.write(symmetrize_to_pharaoh(forward_links, reverse_links, heuristic))
