"""The stand-in for fast_align's atools."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

import click

from align_plugin import Alignment, AlignmentBatch, InputError
from align_plugin.files import check_outputs, open_output, read_directions, read_links
from align_plugin.symmetrization import HEURISTICS, symmetrize, symmetrize_to_pharaoh

from . import flags
from .command_lines import GetoptCommand

Batches = Iterable[tuple[AlignmentBatch, AlignmentBatch]]

_MERGING = [name.removeprefix("atools-") for name in HEURISTICS if name.startswith("atools-")]
_SINGLE = ("invert", "convert", "display")
_MOST_CELLS = 1 << 24


def _alternating() -> Batches:
    lines = read_links("-")
    for forward, reverse in zip_longest(lines, lines):
        if reverse is None:
            problem = "the last line has no partner; send forward and reverse lines in turn"
            raise InputError(problem, "-")
        yield AlignmentBatch.of([forward]), AlignmentBatch.of([reverse])


def _fmeasure(batches: Batches, name: str) -> bytes:
    found = wanted = shared = 0
    for links, reference in batches:
        found += len(links.links)
        wanted += len(reference.links)
        shared += len(symmetrize(links, reference, "intersect").links)
    if found == 0 or wanted == 0:
        raise InputError("fmeasure needs at least one link in each file", name)
    precision = shared / found
    recall = shared / wanted
    f_measure = 2 * shared / (found + wanted)
    return b"P: %g\nR: %g\nF: %g\n" % (precision, recall, f_measure)


def _grid(links: Alignment) -> str:
    rows = max((i for i, _ in links), default=0) + 1
    columns = max((j for _, j in links), default=0) + 1
    if rows * columns > _MOST_CELLS:
        raise InputError(f"a grid of {rows} by {columns} is too large to display; check the links")
    cells = [["."] * columns for _ in range(rows)]
    for i, j in links:
        cells[i][j] = "*"
    ruler = " " + "".join(str(j % 10) for j in range(columns))
    body = (f"{i % 10}{''.join(row)}{i % 10}" for i, row in enumerate(cells))
    return "\n".join([ruler, *body, ruler, "", ""])


def _single(name: str, path: str) -> Iterator[bytes]:
    for links in read_links(path):
        if name == "display":
            yield f"{_grid(links)}{links}\n".encode()
        elif name == "invert":
            yield f"{links.invert()}\n".encode()
        else:
            yield f"{links}\n".encode()


@click.command(cls=GetoptCommand, context_settings=flags.HELP, no_args_is_help=True)
@click.option("-i", "--input_1", "first", metavar="FILE", required=True, help="Forward links.")
@click.option("-j", "--input_2", "second", metavar="FILE", help="Reverse or reference links.")
@click.option(
    "-c", "--command", "name", required=True, type=click.Choice([*_MERGING, "fmeasure", *_SINGLE])
)
def command(first: str, second: str | None, name: str) -> None:
    """align-plugin in place of atools.

    With '-i - -j -', forward and reverse lines come in turn, and each pair is answered at once.

    \b
    Example:
      atools -i forward.align -j reverse.align -c grow-diag-final-and
    """
    if name in _SINGLE and second is not None:
        raise click.UsageError(f"{name} takes only -i")
    if name not in _SINGLE and second is None:
        raise click.UsageError(f"{name} takes -i and -j")
    check_outputs(["-"], {first, second})  # both may be standard input
    results: Iterable[bytes]
    if second is None:
        results = _single(name, first)
    else:
        batches = _alternating() if first == second == "-" else read_directions(first, second)
        if name == "fmeasure":
            results = [_fmeasure(batches, first)]
        else:
            heuristic = f"atools-{name}"
            results = (
                symmetrize_to_pharaoh(forward, reverse, heuristic) for forward, reverse in batches
            )
    with open_output("-") as file:
        for result in results:
            file.write(result)
            if first == "-":
                file.flush()
