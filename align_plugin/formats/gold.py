"""Files of gold alignments."""

import re
import warnings
from collections.abc import Iterator

from align_plugin.alignment import Link
from align_plugin.errors import AlignWarning, InputError, name_of
from align_plugin.formats.tables import csv_rows
from align_plugin.gold import NOT_LABELLED, Gold, Shape, check_fit, fits, reread
from align_plugin.io.streams import PathLike, read_lines

from .delimiters import find_delimiter

_INDEX = "([0-9]{1,9})"
_LINK = re.compile(f"{_INDEX}(?:([?p]){_INDEX}|-{_INDEX}(?:-([sp]))?)", re.IGNORECASE)
_NAACL = re.compile(
    rf"\s*{_INDEX}\s+{_INDEX}\s+{_INDEX}(?:\s+([sp]))?(?:\s+[0-9.]+(?:e-?[0-9]+)?)?\s*",
    re.IGNORECASE,
)
_NUMBERED_HEADER = ["pair", "links"]
_LAST_NUMBERED_PAIR = 100_000_000
_TOKEN = re.compile("[^ \t\n]+")
_MOST_SENTENCES = 1_000_000
_MANY_BLANK = 0.02
"""Translations without any link are rarer than this share."""
_ENOUGH_LINKS = 10
"""With fewer links, the absence of index 0 may be chance."""


def read_gold(
    path: PathLike,
    *,
    encoding: str | None = None,
    one_based: bool = False,
    swapped: bool = False,
    skip_blank: bool | None = None,
) -> list[Gold]:
    """Read gold links. The format is recognised from the content.

    A line holds one pair's sure (``1-2``, ``1-2-S``) and possible (``1?2``, ``1p2``, ``1-2-P``)
    links, alone or as the third column of a TSV or CSV table. Or it holds one link in the format of
    NAACL 2003, ``sentence source target [S|P] [confidence]``, which always counts from 1.
    Blank lines at the end are ignored. The viewer's page saves a header, ``pair links``, and then
    each checked pair's number and links; the pairs that such a file leaves out are not labelled.

    Args:
        path: The file, which may be compressed; ``-`` is standard input.
        encoding: Its encoding, if that is not UTF-8 and it has no byte-order mark.
        one_based: The indices count from 1.
        swapped: The target index comes first.
        skip_blank: If true, a pair without links is not labelled, and scores skip it. Otherwise
            it truly has no links. If this is not given and many are so, there is a warning.

    Returns:
        The gold of each pair, from the corpus's first on.

    Raises:
        InputError: If the file cannot be read, or has no links.
    """
    lines = list(read_lines(path, encoding))
    while lines and not lines[-1].strip():
        lines.pop()
    shapes: list[Shape] = []
    first_line = next(filter(str.strip, lines), "")
    naacl, numbered = _NAACL.fullmatch(first_line), is_numbered_header(first_line)
    if naacl:
        gold = _read_naacl(lines, path, warn=skip_blank is None)
    elif numbered:
        gold = _read_numbered(lines, one_based, path)
    else:
        gold = []
        for number, text, shape in _rows(lines, path):
            gold.append(_read_links(text, one_based, path, number))
            if shape:
                shapes.append(shape)
    if not any(each.possible for each in gold):
        raise InputError("there are no gold links; write them as in '0-0 1?2'", path)
    # With the target index first, the columns of text may still be in either order.
    if shapes and not (swapped and fits(reread(gold, base=0, swap=True), shapes)):
        check_fit(gold, shapes, path)
    if not (naacl or numbered or one_based) and _lacks_zero(gold):
        warnings.warn(
            f"{name_of(path)}: no link has an index 0, so the gold seems to count from 1; "
            "if it does, pass --one-based",
            AlignWarning,
            stacklevel=2,
        )
    if skip_blank:
        gold = [each if each.possible else NOT_LABELLED for each in gold]
    elif skip_blank is None and not (naacl or numbered):
        _warn_if_many_blank(gold, path)
    return reread(gold, base=0, swap=True) if swapped else gold


def _warn_if_many_blank(gold: list[Gold], path: PathLike) -> None:
    blank = [number for number, each in enumerate(gold, 1) if not each.possible]
    if len(blank) > max(1, _MANY_BLANK * len(gold)):
        warnings.warn(
            f"{name_of(path)}: {len(blank)} of {len(gold)} lines are blank, first line {blank[0]}; "
            "scores count them as pairs with no links, but tuning skips them; pass --skip-blank "
            "if they are not labelled, or --count-blank if they truly have no links",
            AlignWarning,
            stacklevel=3,
        )


def _cells(lines: list[str], path: PathLike) -> list[tuple[int, list[str]]]:
    """Split each row into columns, and give the line on which it starts."""
    head = [line for line in lines if line.strip(" ,;")][:50]
    if (find_delimiter(head, ragged=True) or find_delimiter(head)) in (",", ";"):
        return list(csv_rows(lines, path))
    return [(n, line.split("\t" if "\t" in line else "|||")) for n, line in enumerate(lines, 1)]


def _rows(lines: list[str], path: PathLike) -> Iterator[tuple[int, str, Shape | None]]:
    """Yield each pair's line number, its links, and its lengths if the text is there too."""
    rows = _cells(lines, path)
    if not any(len(row) > 2 and not _all_links(" ".join(row[:2])) for _, row in rows):
        yield from ((number, line, None) for number, line in enumerate(lines, 1))
        return
    while not "".join(rows[-1][1]).strip():  # a spreadsheet's empty rows are still delimited
        rows.pop()
    for place, (number, row) in enumerate(rows):
        source, target, links = [*row, "", "", ""][:3]
        is_title = place == 0 and not (source and target)
        if "".join(row).strip() and (len(row) == 1 or is_title):
            problem = "expected source, target and links in three columns, as on other lines"
            raise InputError(problem, path, number)
        links = links.strip(' "')
        if place or not re.fullmatch(r"\s*[^\W\d][\D]*", links):  # else a header
            yield number, links, tuple(len(_TOKEN.findall(side)) for side in (source, target))


def _all_links(text: str) -> bool:
    return all(map(_LINK.fullmatch, text.split()))


def _read_links(text: str, one_based: bool, path: PathLike, number: int) -> Gold:
    sure: list[Link] = []
    possible: list[Link] = []
    base = 1 if one_based else 0
    for field in text.split():
        if not (match := _LINK.fullmatch(field)):
            problem = f"{field[:40]!r} is not a link; write 1-2 if sure and 1?2 if possible"
            raise InputError(problem, path, number)
        link = int(match[1]) - base, int(match[3] or match[4]) - base
        if min(link) < 0:
            problem = (
                f"{field!r} has an index 0, so the gold does not count from 1; "
                "leave out --one-based, or remove links to null"
            )
            raise InputError(problem, path, number)
        if match[2] or match[5] in ("p", "P"):
            possible.append(link)
        else:
            sure.append(link)
    return Gold(sure, possible)


def is_numbered_header(line: str) -> bool:
    """Whether a line opens gold that names each pair by its number, as the page saves it."""
    return _fields(line.lower()) == _NUMBERED_HEADER


def _fields(line: str) -> list[str]:
    """Split at spaces, and at the quotes and delimiters that a spreadsheet may have added."""
    return re.findall(r'[^\s,;"]+', line)


def _read_numbered(lines: list[str], one_based: bool, path: PathLike) -> list[Gold]:
    """Read the page's format. Several such files may be joined; a pair's last line counts."""
    pairs: dict[int, Gold] = {}
    replaced = []
    for number, line in enumerate(lines, 1):
        fields = _fields(line)
        if not fields or is_numbered_header(line):
            continue
        name, *links = fields
        if not (re.fullmatch(_INDEX, name) and 1 <= int(name) <= _LAST_NUMBERED_PAIR):
            problem = (
                f"{name[:40]!r} is not a pair's number from 1 to {_LAST_NUMBERED_PAIR:,}; "
                "start each line with one, as in '17 0-0 1?2'"
            )
            raise InputError(problem, path, number)
        read = _read_links(" ".join(links), one_based, path, number)
        if pairs.get(int(name), read) != read:
            replaced.append(number)
        pairs[int(name)] = Gold(read.sure, read.possible, checked=True)
    if replaced:
        warnings.warn(
            f"{name_of(path)}, line {replaced[0]}: this pair has other links on an earlier line "
            f"({len(replaced)} such in all); the later line counts, so delete it if it is older",
            AlignWarning,
            stacklevel=3,
        )
    gold = [NOT_LABELLED] * max(pairs, default=0)
    for pair, each in pairs.items():
        gold[pair - 1] = each
    return gold


def _read_naacl(lines: list[str], path: PathLike, warn: bool) -> list[Gold]:
    sentences: dict[int, tuple[list[Link], list[Link]]] = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if not (match := _NAACL.fullmatch(line)):
            problem = (
                f"expected 'sentence source target [S|P]' like the first line, not {line!r:.60}"
            )
            raise InputError(problem, path, number)
        sentence, i, j = map(int, match.group(1, 2, 3))
        if not 1 <= sentence <= _MOST_SENTENCES:
            problem = f"number the sentences from 1 to at most {_MOST_SENTENCES}, not {sentence}"
            raise InputError(problem, path, number)
        sure, possible = sentences.setdefault(sentence, ([], []))
        links = possible if match[4] in ("p", "P") else sure
        if i and j:  # position 0 is null
            links.append((i - 1, j - 1))
    gold = [Gold(())] * max(sentences)
    for sentence, both in sentences.items():
        gold[sentence - 1] = Gold(*both)
    if warn and 2 * len(sentences) < len(gold):
        warnings.warn(
            f"{name_of(path)}: only {len(sentences)} of sentences 1 to {len(gold)} have a line, "
            "and the others count as having no links; number sentences by their corpus line, "
            "or pass --skip-blank if the others are not labelled",
            AlignWarning,
            stacklevel=3,
        )
    return gold


def _lacks_zero(gold: list[Gold]) -> bool:
    lowest = [min(link) for each in gold for link in each.possible]
    return len(lowest) >= _ENOUGH_LINKS and min(lowest) == 1
