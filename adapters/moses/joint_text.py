"""Lines of ``source ||| target``, among them the odd ones that the core's reader refuses."""

import re
import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from align_plugin import AlignWarning, Corpus, InputError, ParallelText
from align_plugin.files import read_lines

from ..stand_ins.lines import joint_sides

_SEPARATOR = "|||"
_SEPARATOR_TOKEN = re.compile(r"(?<![^ \t])\|\|\|(?![^ \t])")
_WARNINGS_OF_A_KIND = 5


def _tokens(text: str) -> list[str]:
    """Split at spaces and tabs. A no-break space is part of its token."""
    return list(filter(None, text.replace("\t", " ").split(" ")))


def _fields(line: str, *, tabs_first: bool) -> list[str]:
    """Cut a line at its separators. Where the core's reader accepts a line, both agree."""
    if not line.strip(" \t"):
        return ["", ""]
    if "\t" in line and (tabs_first or _SEPARATOR not in line):
        source, _, rest = line.partition("\t")
        return [source, *rest.rstrip(" \t").split("\t")]
    fields = _SEPARATOR_TOKEN.split(line)
    if len(fields) == 1 and line.find(_SEPARATOR) == line.rfind(_SEPARATOR):
        return line.split(_SEPARATOR)  # without spaces around it, or not there at all
    return fields


class JointText(ABC):
    """A file or pipe of pairs. Iterating reads no further than the pair that it yields."""

    def __init__(self, path: str, encoding: str | None) -> None:
        self._path = path
        self._encoding = encoding
        self._regular_text = ParallelText(path, encoding=encoding, format="text")
        self.name = self._regular_text.name
        self.is_file = path != "-" and Path(path).is_file()

    def __iter__(self) -> Iterator[tuple[list[str], list[str]]]:
        tabs_first = None  # the first line that is not blank decides
        for number, line in enumerate(read_lines(self._path, self._encoding), 1):
            if tabs_first is None and line.strip(" \t"):
                tabs_first = "\t" in line and _SEPARATOR not in line
            fields = _fields(line, tabs_first=bool(tabs_first))
            if len(fields) == 2:
                source, target = fields
            else:
                source, target = self._odd_sides(line, fields, number)
            yield _tokens(source), _tokens(target)

    def corpus(self, *, threads: int | None, progress: bool) -> Corpus:
        """Read all pairs. A file with no odd line goes through the core's much faster reader."""
        if self.is_file:
            with suppress(InputError):  # any other fault is raised again below
                return Corpus(self._regular_text, threads=threads, progress=progress)
        return Corpus(self, threads=threads, progress=progress)

    @abstractmethod
    def _odd_sides(self, line: str, fields: list[str], number: int) -> tuple[str, str]:
        """Return the sides of a line that has no separator, or several."""


class FastAlignText(JointText):
    """As in fast_align, the source ends at the first separator, and the rest is the target."""

    def __init__(self, path: str, encoding: str | None) -> None:
        super().__init__(path, encoding)
        self._problems: Counter[str] = Counter()
        self._last_reported = 0

    def __iter__(self) -> Iterator[tuple[list[str], list[str]]]:
        yield from super().__iter__()
        for problem, count in self._problems.items():
            if count > _WARNINGS_OF_A_KIND:
                _warn(f"{self.name}: in all, {count} lines have {problem}")

    def one_by_one(self) -> Iterator[tuple[list[str], list[str]]]:
        """Yield the pairs and warn of empty sides, for a caller that makes no ``Corpus``."""
        for number, (source, target) in enumerate(self, 1):
            if not source or not target:
                self._report(number, "an empty side", "it gets no links")
            yield source, target

    def _odd_sides(self, line: str, fields: list[str], number: int) -> tuple[str, str]:
        source, *rest = fields
        if rest:
            result = (
                "its target is all that follows the first, with each later one as a token '|||'; "
                "remove or escape those that are text"
            )
            self._report(number, "more than one separator", result)
        else:
            self._report(number, "no separator", "it gets no links; write 'source ||| target'")
        return source, f" {_SEPARATOR} ".join(rest)

    def _report(self, number: int, problem: str, result: str) -> None:
        """Warn of a line's first problem, unless enough lines have had the same."""
        if number == self._last_reported:
            return
        self._last_reported = number
        self._problems[problem] += 1
        if self._problems[problem] <= _WARNINGS_OF_A_KIND:
            _warn(f"{self.name}, line {number}: this has {problem}, so {result}")


class EflomalText(JointText):
    """As in eflomal, a line must show where its source ends."""

    def _odd_sides(self, line: str, fields: list[str], number: int) -> tuple[str, str]:
        return joint_sides(line, self._path, number)


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=2)
