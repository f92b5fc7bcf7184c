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


def _link(text: str) -> Link:
    i, j = text.split("-")
    return int(i), int(j)


def _links(file: Named) -> Iterator[list[Link]]:
    for number, line in enumerate(file.items, 1):
        try:
            links = [_link(text) for text in line.split()]
        except ValueError:
            problem = f"expected links as in '0-0 1-2', not {line.strip()!r:.60}"
            raise InputError(problem, file.name, number) from None
        yield links


def calculate_priors(
    src_sentences: Iterable[str],
    trg_sentences: Iterable[str],
    fwd_alignments: Iterable[str],
    rev_alignments: Iterable[str],
    reverse: bool = False,
) -> Counted:
    """Count lines of text and of ``i-j`` links, for ``write_priors``.

    Each argument is an open file or any iterable of lines, with one line for each pair.

    Args:
        src_sentences: The source sentences, with white space between the tokens.
        trg_sentences: The target sentences.
        fwd_alignments: The forward links. Word pairs are counted from these alone, by default.
        rev_alignments: The reverse links, also with the source index first.
        reverse: Whether to count for the opposite direction. Word pairs then come from the
            reverse links, and the two directions' jumps and fertilities change places. As in
            eflomal, a word pair still has the source word first.

    Returns:
        Five counters: of ``(source word, target word)``, of forward jumps, of reverse jumps, of
        ``(source word, fertility)`` and of ``(target word, fertility)``.

    Raises:
        InputError: If an argument does not give lines of text, the inputs differ in length, or a
            link is malformed or lies outside its pair. It is a ``ValueError``.

    Example:
        >>> counted = calculate_priors(["black cat"], ["chat noir"], ["1-0 0-1"], ["0-1 1-0"])
        >>> counted[0]
        Counter({('cat', 'chat'): 1, ('black', 'noir'): 1})
    """
    source = lines(src_sentences, "src_sentences")
    target = lines(trg_sentences, "trg_sentences")
    forward_file = lines(fwd_alignments, "fwd_alignments")
    reverse_file = lines(rev_alignments, "rev_alignments")
    return count_priors(
        Named(source.name, pairs(source, target)),
        Named(forward_file.name, _links(forward_file)),
        Named(reverse_file.name, _links(reverse_file)),
        opposite=reverse,
    )


def write_priors(
    priorsf: TextIO,
    priors_list: Table,
    hmmf_priors: Table,
    hmmr_priors: Table,
    ferf_priors: Table,
    ferr_priors: Table,
) -> None:
    """Write what ``calculate_priors`` or ``read_priors`` returned, in eflomal's format.

    Each table maps its keys to counts, or is an iterable of tuples that end in the count.

    Args:
        priorsf: A text file that is open for writing.
        priors_list: The counts of ``(source word, target word)``.
        hmmf_priors: The counts of forward jumps.
        hmmr_priors: The counts of reverse jumps.
        ferf_priors: The counts of ``(source word, fertility)``.
        ferr_priors: The counts of ``(target word, fertility)``.

    Example:
        >>> import sys
        >>> counted = calculate_priors(["cat"], ["chat"], ["0-0"], ["0-0"])
        >>> write_priors(sys.stdout, *counted)  # doctest: +NORMALIZE_WHITESPACE
        LEX   cat   chat  1
        FERF  cat   1     1
        FERR  chat  1     1
        HMMF  1     2
        HMMR  1     2
    """
    for line in format_priors([priors_list, hmmf_priors, hmmr_priors, ferf_priors, ferr_priors]):
        priorsf.write(line)


def read_priors(priors_file: Iterable[str]) -> Priors:
    r"""Read a file of priors, whether eflomal wrote it or ``write_priors``.

    Args:
        priors_file: An open text file, or any iterable of lines.

    Returns:
        A named tuple of five tables. ``words`` is a list of ``(source word, target word, count)``.
        ``forward_jumps`` and ``reverse_jumps`` are dictionaries from jump to count.
        ``source_fertilities`` and ``target_fertilities`` are lists of ``(word, fertility, count)``.

    Raises:
        InputError: If the argument does not give lines of text, or a line is malformed. It is a
            ``ValueError``.

    Example:
        >>> priors = read_priors(["LEX\tcat\tchat\t3", "HMMF\t1\t5"])
        >>> priors.words
        [('cat', 'chat', 3.0)]
        >>> priors.forward_jumps
        {1: 5.0}
    """
    return parse_priors(lines(priors_file, "priors_file"))
