"""Reads the files that ``numbering`` writes, with a made-up word for each number."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from align_plugin import InputError
from align_plugin.files import read_lines

from ..stand_ins.eflomal_priors import NULL, Priors

SOURCE_LETTERS = range(0xF0000, 0xF8000)
TARGET_LETTERS = range(0x100000, 0x108000)
"""Characters for private use. With digits, the model would take equal numbers for cognates."""


def _word(number: int, letters: range) -> str:
    higher, digit = divmod(number, len(letters))
    letter = chr(letters[digit])
    return letter + _word(higher, letters) if higher else letter


def _whole_numbers(line: str) -> list[int]:
    """Return a line's numbers, or none if it holds anything else."""
    fields = line.split()
    if all(field.isdecimal() and len(field) <= 10 for field in fields):
        return [int(field) for field in fields]
    return []


def read_sentences(path: str, letters: range) -> Iterator[list[str]]:
    """Yield the sentences that ``write_text`` wrote. Raises ``InputError``."""
    advice = "write the file with write_text, or give plain text to Aligner.align"
    lines = read_lines(path)
    header = _whole_numbers(next(lines, ""))
    if len(header) != 2:
        raise InputError(f"expected the numbers of sentences and of words; {advice}", path, 1)
    size, vocabulary_size = header
    found = 0
    for found, line in enumerate(islice(lines, size), 1):
        row = _whole_numbers(line)
        numbers = row[1:]
        if not row or row[0] != len(numbers) or max(numbers, default=-1) >= vocabulary_size:
            problem = f"expected a length and so many numbers below {vocabulary_size}; {advice}"
            raise InputError(problem, path, found + 1)
        yield [_word(number, letters) for number in numbers]
    if found < size:
        raise InputError(f"this has {found} of its {size} sentences; {advice}", path)


def _prior_word(number: int, letters: range) -> str:
    """Priors number the words from 1, after null."""
    return NULL if number == 0 else _word(number - 1, letters)


def _prior_row(line: str, *, is_jump: bool) -> tuple[Any, ...]:
    """Convert a line's keys and its count. Raises ``ValueError``."""
    *key_fields, count_field = line.split()
    keys = [int(field) for field in key_fields]
    count = float(count_field)
    keys_fit = len(keys) == 1 if is_jump else len(keys) == 2 and min(keys) >= 0
    if not keys_fit or not math.isfinite(count) or count < 0:
        raise ValueError
    return *keys, count


def read_numbered_priors(path: str) -> Priors:
    """Read what ``to_eflomal_priors_file`` wrote, without the fertilities, which have no use."""
    advice = "write the file with to_eflomal_priors_file"
    lines = read_lines(path)
    header = _whole_numbers(next(lines, ""))
    if len(header) != 7:
        raise InputError(f"expected seven sizes; {advice}", path, 1)
    number = 1
    tables = []
    for size, is_jump in zip(header[2:5], (False, True, True), strict=True):
        table = []
        for _ in range(size):
            number += 1
            line = next(lines, "")
            try:
                table.append(_prior_row(line, is_jump=is_jump))
            except ValueError:
                keys = "a jump" if is_jump else "two words' numbers"
                problem = f"expected {keys} and a count from 0 up, not {line!r:.60}; {advice}"
                raise InputError(problem, path, number) from None
        tables.append(table)
    words, forward_jumps, reverse_jumps = tables
    return Priors(
        words=[
            (_prior_word(source, SOURCE_LETTERS), _prior_word(target, TARGET_LETTERS), count)
            for source, target, count in words
        ],
        forward_jumps=dict(forward_jumps),
        reverse_jumps=dict(reverse_jumps),
        source_fertilities=[],
        target_fertilities=[],
    )
