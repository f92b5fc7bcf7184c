"""The stand-in for mgiza's merge_alignment.py."""

import heapq
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import click

from align_plugin import InputError
from align_plugin.files import check_outputs, open_output, read_lines

from . import flags

_HEADER = re.compile(r"# Sentence pair \(([0-9]{1,18})\)")


def _records(path: str) -> Iterator[tuple[int, str, str]]:
    """Yield each pair's number, the path, and the pair's three lines."""
    lines = read_lines(path)
    for index, (header, generated, given) in enumerate(zip_longest(lines, lines, lines)):
        match = _HEADER.match(header)
        if match is None or given is None:
            problem = "expected '# Sentence pair (n)' and two more lines; run mgiza again"
            raise InputError(problem, path, 3 * index + 1)
        yield int(match[1]), path, f"{header}\n{generated}\n{given}\n"


@click.command(context_settings=flags.HELP)
@click.argument("parts", nargs=-1, required=True)
def command(parts: Sequence[str]) -> None:
    """Print the pairs of mgiza's A3 parts in order.

    \b
    Example:
      merge_alignment.py fr-en.A3.final.part* > fr-en.A3.final
    """
    if parts[0].endswith(".part*"):
        raise InputError("mgiza wrote no parts; see its message above", parts[0])
    check_outputs(["-"], parts)
    records = heapq.merge(*[_records(part) for part in parts])
    written = 0
    with open_output("-") as file:
        for number, path, record in records:
            expected = written + 1
            if number != expected:
                problem = f"found pair {number} where {expected} is due; give each part once"
                raise InputError(problem, path)
            file.write(record.encode())
            written += 1
    if written == 0:
        raise InputError("there are no pairs; run mgiza again", parts[0])
