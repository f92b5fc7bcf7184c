"""eflomal's functions that turn words into numbers, and write the files that its binary reads."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from align_plugin import AlignWarning

from ..stand_ins.eflomal_priors import NULL, Table, rows_of
from ..stand_ins.lines import lines

Sentence = NDArray[np.uint32]

_LONGEST = 1023
"""The most tokens that a sentence may have in a numbered file."""


@dataclass(eq=False)
class TextIndex:
    """Gives a word's number in a file of numbered priors: ``text_index[word]``.

    That is one more than its number in the text, because 0 stands for null. A word is put in lower
    case and cut first, and one that is unknown gives None.

    Args:
        index: Each word's number in the text, as ``read_text`` returns it.
        prefix_len: How many characters to keep from a word's start; 0 keeps all.
        suffix_len: How many characters to keep from the end of what is left; 0 keeps all.

    Example:
        >>> TextIndex({"cat": 0}, prefix_len=3)["Cats"]
        1
    """

    index: Mapping[str, int]
    prefix_len: int = 0
    suffix_len: int = 0

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, word: str) -> int | None:
        stem = _stem(word.lower(), self.prefix_len, self.suffix_len)
        return self.index[stem] + 1 if stem in self.index else None


def _stem(word: str, prefix_len: int, suffix_len: int) -> str:
    start = word[:prefix_len] if prefix_len else word
    return start[-suffix_len:] if suffix_len else start


def _write_row(file: IO[Any], fields: Iterable[object]) -> None:
    """Write one line to a text file or a binary one."""
    line = " ".join(map(str, fields)) + "\n"
    is_text = hasattr(file, "encoding")
    file.write(line if is_text else line.encode())


def read_text(
    pyfile: Iterable[str], lowercase: bool, prefix_len: int, suffix_len: int
) -> tuple[list[Sentence], dict[str, int]]:
    """Number the words of a text from 0, in the order in which they first appear.

    Args:
        pyfile: An open text file or any iterable of lines, with white space between the tokens.
        lowercase: Whether to put the words in lower case.
        prefix_len: How many characters to keep from a word's start; 0 keeps all.
        suffix_len: How many to keep from its end. It counts only if ``prefix_len`` is 0.

    Returns:
        An array of numbers for each sentence, and a dictionary from word to number.

    Raises:
        InputError: If ``pyfile`` does not give lines of text.

    Example:
        >>> read_text(["The cat the"], True, 0, 0)
        ([array([0, 1, 0], dtype=uint32)], {'the': 0, 'cat': 1})
    """
    if prefix_len:
        suffix_len = 0
    numbers: dict[str, int] = {}
    sentences = []
    for line in lines(pyfile, "pyfile").items:
        words = (line.lower() if lowercase else line).split()
        stems = [_stem(word, prefix_len, suffix_len) for word in words]
        sentence = [numbers.setdefault(stem, len(numbers)) for stem in stems]
        sentences.append(np.array(sentence, dtype=np.uint32))
    return sentences, numbers


def write_text(pyfile: IO[Any], sents: Sequence[Sentence], voc_size: int) -> None:
    """Write numbered sentences for ``align``.

    The format has no room for a sentence of 1,024 tokens or more. It is written as an empty one,
    with a warning.

    Args:
        pyfile: A file that is open for writing. It is flushed, and stays open.
        sents: The sentences that ``read_text`` returned.
        voc_size: The number of different words.
    """
    _write_row(pyfile, [len(sents), voc_size])
    too_long = []
    for number, sentence in enumerate(sents, 1):
        if len(sentence) > _LONGEST:
            too_long.append(number)
            _write_row(pyfile, [0])
        else:
            _write_row(pyfile, [len(sentence), *sentence])
    pyfile.flush()
    if too_long:
        message = (
            f"sentences of more than {_LONGEST} tokens are written as empty ({len(too_long)} in "
            f"all, first on line {too_long[0]}); split them, or use Aligner.align"
        )
        warnings.warn(message, AlignWarning, stacklevel=2)


def to_eflomal_text_file(
    sentencefile: Iterable[str], outfile: IO[Any], prefix_len: int = 0, suffix_len: int = 0
) -> tuple[TextIndex, int, int]:
    """Number a text in lower case with ``read_text``, and write it with ``write_text``.

    Args:
        sentencefile: An open text file, or any iterable of lines.
        outfile: A file that is open for writing.
        prefix_len: How many characters to keep from a word's start; 0 keeps all.
        suffix_len: How many to keep from its end. It counts only if ``prefix_len`` is 0.

    Returns:
        The words' ``TextIndex``, the number of sentences, and the number of different words.

    Raises:
        InputError: If ``sentencefile`` does not give lines of text.
    """
    text = lines(sentencefile, "sentencefile")
    sentences, numbers = read_text(
        text.items, lowercase=True, prefix_len=prefix_len, suffix_len=suffix_len
    )
    write_text(outfile, sentences, len(numbers))
    return TextIndex(numbers, prefix_len, suffix_len), len(sentences), len(numbers)


def _number(word: str, index: TextIndex) -> int | None:
    return 0 if word == NULL else index[word]


def _totals(rows: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Sort rows, add up the counts of equal keys, and drop those that have an unknown word."""
    totals: defaultdict[tuple[Any, ...], float] = defaultdict(float)
    for *key, count in rows:
        if None not in key:
            totals[tuple(key)] += count
    return [(*key, totals[key]) for key in sorted(totals)]


def to_eflomal_priors_file(
    priors: Sequence[Table], src_index: TextIndex, trg_index: TextIndex, outfile: IO[Any]
) -> None:
    """Write priors for ``align``, with numbers for words. Words outside the text are left out.

    Args:
        priors: The five tables that ``read_priors`` or ``calculate_priors`` returned.
        src_index: What ``to_eflomal_text_file`` returned first for the source text.
        trg_index: The same for the target text.
        outfile: A file that is open for writing. It is flushed, and stays open.
    """
    words, forward_jumps, reverse_jumps, source_fertilities, target_fertilities = map(
        rows_of, priors
    )
    tables = [
        _totals(
            (_number(source, src_index), _number(target, trg_index), count)
            for source, target, count in words
        ),
        _totals(forward_jumps),
        _totals(reverse_jumps),
        _totals((src_index[word], *rest) for word, *rest in source_fertilities),
        _totals((trg_index[word], *rest) for word, *rest in target_fertilities),
    ]
    vocabulary_sizes = [len(src_index) + 1, len(trg_index) + 1]  # with null
    _write_row(outfile, [*vocabulary_sizes, *map(len, tables)])
    for table in tables:
        for *key, count in table:
            _write_row(outfile, [*key, f"{count:g}"])
    outfile.flush()
