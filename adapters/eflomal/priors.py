"""eflomal's functions for counting, writing and reading priors."""

from collections.abc import Iterable, Iterator
from typing import TextIO

from align_plugin import InputError

from ..stand_ins.eflomal_priors import (
    Counted,
    Link,
    Priors,  # pickles from releases of format 2 look for it here
    Table,
    count_priors,
    format_priors,
    parse_priors,
)
from ..stand_ins.lines import Named, lines, pairs


def _links(file: Named) -> Iterator[list[Link]]:
    for number, line in enumerate(file.items, 1):
        try:
            links = [(int(i), int(j)) for i, j in (each.split("-") for each in line.split())]
        except ValueError:
            problem = f"expected links as in '0-0 1-2', not {line.strip()!r:.60}"
            raise InputError(problem, file.name, number) from None
        yield links


def calculate_priors(
    src_sentences: Iterable[str],
    trg_sentences: Iterable[str],
    fwd_alignments: Iterable[str],
    rev_alignments: Iterable[str],
) -> Counted:
    """Count lines of text and of ``i-j`` links, for ``write_priors``.

    Returns counters of word pairs, of forward and reverse jumps, and of the source and the target
    words' fertilities. Raises ``InputError``, which is a ``ValueError``.
    """
    source, target = lines(src_sentences, "src_sentences"), lines(trg_sentences, "trg_sentences")
    both = lines(fwd_alignments, "fwd_alignments"), lines(rev_alignments, "rev_alignments")
    return count_priors(
        Named(source.name, pairs(source, target)),
        *(Named(file.name, _links(file)) for file in both),
    )


def write_priors(
    priorsf: TextIO,
    priors_list: Table,
    hmmf_priors: Table,
    hmmr_priors: Table,
    ferf_priors: Table,
    ferr_priors: Table,
) -> None:
    """Write what ``calculate_priors`` or ``read_priors`` returned to an open text file."""
    for line in format_priors([priors_list, hmmf_priors, hmmr_priors, ferf_priors, ferr_priors]):
        priorsf.write(line)


def read_priors(priors_file: Iterable[str]) -> Priors:
    """Read an open file of priors, whether eflomal wrote it or ``write_priors``.

    Returns a list of ``(source, target, count)``, two dictionaries from jump to count, and two
    lists of ``(word, fertility, count)``. Raises ``InputError``, which is a ``ValueError``.
    """
    return parse_priors(lines(priors_file, "priors_file"))
