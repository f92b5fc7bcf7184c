"""Turns a file of links over subword pieces into one of links over words."""

import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import product, zip_longest
from pathlib import Path

from align_plugin import AlignWarning, InputError, ParallelText
from align_plugin.files import check_links, convert_links, format_a3, open_output, read_lines

from ..disk_list import DiskList
from .joining import Joined, MarkerCounts, join

_Links = dict[tuple[int, int], bool]
"""A pair's links, and whether each is sure."""
_Pair = tuple[list[str], list[str]]

_LINK = re.compile(r"(\d+)([-?])(\d+)")
_A3 = re.compile(r"\s*#\W*Sentence", re.IGNORECASE)
_NAACL = re.compile(r"\s*\d+\s+\d+\s+\d+(\s+[SPsp\d.][-\d.e]*){0,2}\s*$")


@contextmanager
def _reported_as(path: str, stand_in: str) -> Iterator[None]:
    """Make errors about a temporary file name the user's file."""
    try:
        yield
    except InputError as error:
        if error.path != stand_in or stand_in == path:
            raise
        raise InputError(str(error).partition(": ")[2], path, error.line) from None


def _rereadable(path: str, encoding: str | None, folder: str) -> tuple[str, str | None]:
    """Return a file and its encoding. A pipe is copied, since it can be read only once."""
    if path != "-" and Path(path).is_file():
        return path, encoding
    copy = str(Path(folder, "input"))
    with open_output(copy) as file:
        file.writelines(f"{line}\n".encode() for line in read_lines(path, encoding))
    return copy, None


def _format_of(path: str, encoding: str | None) -> str:
    first = next(filter(str.strip, read_lines(path, encoding)), "")
    if _A3.match(first):
        return "a3"
    return "naacl" if _NAACL.match(first) else "pharaoh"


def _parsed(line: str) -> _Links:
    return {(int(i), int(j)): mark == "-" for i, mark, j in _LINK.findall(line)}


def _read_pieces(
    text: ParallelText, markers: Sequence[str] | None, folder: str
) -> tuple[DiskList[_Pair], Sequence[str]]:
    """Return the pairs of pieces, and each side's markers: as given, or as recognised."""
    pairs: DiskList[_Pair] = DiskList(folder=folder)
    source_counts, target_counts = MarkerCounts(), MarkerCounts()
    for source, target in text:
        pairs.append((source, target))
        source_counts.add(source)
        target_counts.add(target)
    if markers:
        return pairs, markers
    recognised = source_counts.kind(), target_counts.kind()
    if recognised == ("none", "none"):
        warnings.warn(
            f"{text.name}: neither side has markers such as @@, ▁ or ##, so the links stay as "
            "they are; give the text as it was cut into pieces, or name the kinds with --markers",
            AlignWarning,
            stacklevel=3,
        )
    return pairs, recognised


def _checked(
    links: Iterable[_Links], pairs: Iterable[_Pair], path: str, kind: str, text_name: str
) -> Iterator[tuple[_Links, _Pair]]:
    """Yield each pair with its links, which must fit it."""
    rows = zip_longest(links, pairs)
    for number, (held, pair) in enumerate(rows, 1):
        line = number if kind == "pharaoh" else None
        # NAACL does not record unlinked pairs at the end.
        if pair is None or (held is None and kind != "naacl"):
            fewer, more = number - 1, number + sum(1 for _ in rows)
            ours, theirs = (more, fewer) if pair is None else (fewer, more)
            problem = (
                f"the number of pairs is {ours} here, but {theirs} in {text_name}; "
                "give the pieces that were aligned, and one line of links for each pair"
            )
            raise InputError(problem, path, line)
        held = held or {}
        advice = (
            f"check that {text_name} has the pieces that were aligned, with any </s> that the "
            "links count, and see --one-based and --swapped"
        )
        name = "link" if line else f"pair {number}: link"
        check_links(held, (len(pair[0]), len(pair[1])), path, line, name=name, advice=advice)
        yield held, pair


def _over_words(links: _Links, source: Joined, target: Joined) -> _Links:
    """Return the links of the words. One is sure if any link of their pieces is."""
    found: _Links = {}
    for (i, j), is_sure in links.items():
        for link in product(source.words_of_pieces[i], target.words_of_pieces[j]):
            found[link] = is_sure or found.get(link, False)
    return dict(sorted(found.items()))


def _formatted(number: int, links: _Links, words: _Pair, to: str, *, reverse: bool) -> str:
    if to == "a3":
        return format_a3(number, *words, links, reverse=reverse)
    fields = []
    for (i, j), is_sure in links.items():
        if to == "naacl":
            fields.append(f"{number} {i + 1} {j + 1} {'S' if is_sure else 'P'}\n")
        else:
            fields.append(f"{i}-{j}" if is_sure else f"{i}?{j}")
    return "".join(fields) if to == "naacl" else " ".join(fields) + "\n"


def convert_to_words(
    path: str,
    text: ParallelText,
    output: str,
    to: str,
    *,
    markers: Sequence[str] | None,
    word_paths: Sequence[str],
    encoding: str | None,
    reverse: bool,
    one_based: bool,
    swapped: bool,
) -> None:
    """Do as ``convert_links`` does, but from links over the pieces in ``text`` to their words.

    The words of the two sides are written to ``word_paths``, if there are any.
    """
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        saved = [stack.enter_context(open_output(each)) for each in word_paths]
        pairs, (source_markers, target_markers) = _read_pieces(text, markers, folder)
        readable, encoding = _rereadable(path, encoding, folder)
        kind = _format_of(readable, encoding)
        over_pieces = str(Path(folder, "piece-links"))
        with _reported_as(path, readable):
            convert_links(
                readable,
                over_pieces,
                "pharaoh",
                encoding=encoding,
                reverse=reverse and (kind == "a3" or to != "a3"),  # else it is for the output
                one_based=one_based,
                swapped=swapped,
            )
        rows = _checked(map(_parsed, read_lines(over_pieces)), pairs, path, kind, text.name)
        file = stack.enter_context(open_output(output))
        for number, (links, (source, target)) in enumerate(rows, 1):
            source_words = join(source, source_markers)
            target_words = join(target, target_markers)
            word_links = _over_words(links, source_words, target_words)
            words = source_words.words, target_words.words
            try:
                file.write(_formatted(number, word_links, words, to, reverse=reverse).encode())
            except InputError as error:
                raise InputError(f"pair {number}, joined into words: {error}", path) from None
            for word_file, side in zip(saved, words, strict=False):
                word_file.write((" ".join(side) + "\n").encode())
