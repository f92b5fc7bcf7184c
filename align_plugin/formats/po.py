"""Sentence pairs in gettext catalogues."""

import re
from collections.abc import Iterable, Iterator

import polib

from align_plugin.errors import InputError
from align_plugin.io.streams import PathLike

_STRING = re.compile(r'((msgctxt|msgid|msgid_plural|msgstr(\[\d+\])?)\s*)?"([^"\\]|\\.)*+"')


def po_pairs(lines: Iterable[str], path: PathLike) -> Iterator[tuple[str, str]]:
    """Yield a pair for each entry, from its singular. An untranslated or fuzzy one is empty."""
    kept = []
    for number, line in enumerate(map(str.strip, lines), 1):
        # polib would take a string that is cut off, and would end a line at any separator.
        if line and not line.startswith("#") and not _STRING.fullmatch(line):
            problem = f"{line!r:.60} is not valid PO; check the file with 'msgfmt -c'"
            raise InputError(problem, path, number)
        is_comment = line.startswith("#") and not line.startswith(("#,", "#~"))
        kept.append("" if is_comment else re.sub("[\r\v\f\x1c-\x1e\x85\u2028\u2029]", " ", line))
    try:
        entries = polib.pofile("\n".join([*kept, "", ""]), encoding="utf-8")
    except (OSError, ValueError, IndexError) as error:
        place = re.search(r"line (\d+)", str(error))
        problem = "this is not valid PO; check the file with 'msgfmt -c'"
        raise InputError(problem, path, int(place[1]) if place else None) from None
    for entry in entries:
        if not entry.obsolete:
            target = entry.msgstr_plural.get(0, entry.msgstr)
            yield (entry.msgid, target) if target.strip() and not entry.fuzzy else ("", "")
