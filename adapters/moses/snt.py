"""GIZA's corpus: numbered words in .vcb files, and sentences of those numbers in a .snt file."""

import hashlib
import re
import warnings
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from align_plugin import AlignWarning, InputError
from align_plugin.files import read_lines

from ..stand_ins.frequencies import Tokens

_SYMAL_TOKENS = 400
_SYMAL_BYTES = 9999
_ENTRY = re.compile(r"[ \t]*([0-9]{1,9})[ \t]+([^ \t]+)[ \t]+([0-9]{1,18})(\.[0-9]*)?[ \t]*")
_COUNT = re.compile(r"\s*[0-9]*\.?[0-9]+\s*")
_MOST_LISTED = 5
"""How many pairs a warning names."""
_SOURCE, _TARGET = 0, 1


class Vocabulary:
    """The words of a .vcb file, by the text of their number."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.token_count = 0
        self.words: dict[str, str] = {}
        self.oversized: set[str] = set()
        for number, line in enumerate(read_lines(path, _encoding(path)), 1):
            if not line.strip(" \t"):
                continue
            match = _ENTRY.fullmatch(line)
            if match is None:
                problem = f"expected a number, a word and a count, not {line!r:.60}; redo step 1"
                raise InputError(problem, path, number)
            word_number, word, count = int(match[1]), match[2], int(match[3])
            self.words[str(word_number)] = word
            self.token_count += count
            if len(word.encode()) >= _SYMAL_BYTES:
                self.oversized.add(word)

    def spell(self, numbers: list[str], path: str, line: int) -> list[str]:
        """Return the words of some numbers, which stand at a line of a file."""
        try:
            return [self.words[number] for number in numbers]
        except KeyError as error:
            problem = (
                f"{error.args[0][:40]!r} is no word number of {self.path}; "
                "remove this file and redo step 1"
            )
            raise InputError(problem, path, line) from None


def _encoding(path: str) -> str | None:
    """Moses takes any bytes and has no way to name an encoding, so none may be refused."""
    if not Path(path).is_file():
        return None
    try:
        for _ in read_lines(path):
            pass
    except InputError:
        for _ in read_lines(path, "latin-1"):  # raises unless the encoding was the only fault
            pass
        _warn(f"{path} is not UTF-8, so it is read as Latin-1; UTF-8 text aligns better")
        return "latin-1"
    return None


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=3)


def _first_few(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:_MOST_LISTED]))
    if len(numbers) > _MOST_LISTED:
        listed += ", ..."
    return listed


def _first_line(pair: int) -> int:
    """Return the line of a pair's count, which its source and its target follow."""
    return 3 * pair - 2


class Bitext:
    """The pairs of a .snt file, which is read more than once.

    ``unlinked`` has the numbers, from 1, of the pairs that must not reach symal as they are.
    """

    def __init__(self, path: str, source: str, target: str) -> None:
        self.path = path
        self.vocabularies = (Vocabulary(source), Vocabulary(target))
        if Path(path).exists() and not Path(path).is_file():
            raise InputError("this is read more than once, so it must be a regular file", path)
        self.size = 0
        self.unlinked: set[int] = set()
        self.digests = self._survey()
        """A checksum of each side's text."""

    def _records(self) -> Iterator[tuple[int, str, str, str]]:
        lines = read_lines(self.path)
        for pair, (count, source, target) in enumerate(zip_longest(lines, lines, lines), 1):
            if not count.strip() and not source and not target:  # blank lines at the end
                if any(map(str.strip, lines)):
                    raise InputError("blank lines in place of a pair", self.path, _first_line(pair))
                return
            if target is None or not _COUNT.fullmatch(count):
                problem = "expected a count and two lines of numbers; remove this and redo step 1"
                raise InputError(problem, self.path, _first_line(pair))
            yield pair, count, source, target

    def _spell(self, pair: int, side: int, line: str) -> list[str]:
        line_number = _first_line(pair) + 1 + side
        return self.vocabularies[side].spell(line.split(), self.path, line_number)

    def _survey(self) -> list[bytes]:
        """Set ``size`` and ``unlinked``, warn of what is amiss, and return each side's digest."""
        digests = [hashlib.sha256(), hashlib.sha256()]
        token_counts = [0, 0]
        faults: dict[str, list[int]] = {}
        weighted = False
        cut_short = False
        for pair, count, source, target in self._records():
            self.size = pair
            if float(count) != 1:
                weighted = True
            for side, line in ((_SOURCE, source), (_TARGET, target)):
                words = self._spell(pair, side, line)
                digests[side].update(f"{' '.join(words)}\n".encode())
                token_counts[side] += len(words)
                if line.endswith(" "):
                    cut_short = True
                fault = self._fault(side, line, words)
                if fault is not None and pair not in self.unlinked:
                    self.unlinked.add(pair)
                    faults.setdefault(fault, []).append(pair)
        for fault, pairs in faults.items():
            listed = _first_few(pairs)
            _warn(f"{len(pairs)} of {self.size} pairs left unlinked, for {fault}: line {listed}")
        if cut_short and token_counts != [each.token_count for each in self.vocabularies]:
            _warn(
                "step 1 lost the last word of some lines, so those words are left unlinked; "
                "give Moses a corpus without tabs in which every line ends in LF, not CRLF"
            )
        if weighted:
            _warn(f"{self.path}: every pair counts once, whatever count is given")
        return [digest.digest() for digest in digests]

    def _fault(self, side: int, line: str, words: list[str]) -> str | None:
        if not words:
            return "an empty side, which symal cannot take"
        if len(words) >= _SYMAL_TOKENS:
            return f"{_SYMAL_TOKENS} or more tokens on a side, which symal cannot take"
        oversized = self.vocabularies[side].oversized
        if oversized and not oversized.isdisjoint(words):
            return f"a word of {_SYMAL_BYTES} or more bytes, which symal cannot take"
        if "  " in f" {line.rstrip()}":  # step 1 writes nothing between two spaces for such a word
            return "a tab or form feed, at which step 1 loses words and would shift the links"
        return None

    def pairs(self, swapped: bool = False) -> Iterator[tuple[Tokens, Tokens]]:
        """Yield the pairs that are not ``unlinked``; with ``swapped``, the target comes first."""
        for pair, _, source_line, target_line in self._records():
            if pair in self.unlinked:
                continue
            source = self._spell(pair, _SOURCE, source_line)
            target = self._spell(pair, _TARGET, target_line)
            yield (target, source) if swapped else (source, target)

    def dictionary(self, path: str) -> list[tuple[str, str]]:
        """Read GIZA's dictionary, whose lines have a target and a source word's number."""
        source_vocabulary, target_vocabulary = self.vocabularies
        entries = []
        for number, line in enumerate(read_lines(path), 1):
            fields = line.split()
            if not fields:
                continue
            if len(fields) != 2:
                raise InputError("expected a target and a source word's number", path, number)
            target_number, source_number = fields
            source = source_vocabulary.spell([source_number], path, number)[0]
            target = target_vocabulary.spell([target_number], path, number)[0]
            entries.append((source, target))
        return entries
