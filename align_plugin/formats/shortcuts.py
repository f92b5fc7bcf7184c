"""The marks of keyboard shortcuts in the text of programs, as in ``E&xit`` and ``_Open``."""

import re

_MARK = re.compile(r"(?<![_&~])(?:[_~](?=[^\W\d_])|&(?!#?\w+;)(?=[^\W_]))")
_APPENDED = re.compile(r" ?[(（][_&~][A-Za-z0-9][)）]")
"""As in Chinese and Japanese, whose words lack the key's letter."""


def _marked_word(text: str) -> tuple[str, str, str] | None:
    """If a text has just one mark, return the part of its word before, the mark, and the rest."""
    marks = list(_MARK.finditer(text))
    if len(marks) != 1:
        return None
    mark = marks[0]
    if _APPENDED.search(text):
        return "", mark[0], text[mark.end()].upper()
    if text.count(mark[0]) > 1 and mark[0] != "&":  # _emphasis_, or a_long_name
        return None
    before = re.findall(r"\S*\Z", text[: mark.start()])[0].lstrip("([<\"'«“„")
    after = re.findall(r"\w*", text[mark.end() :])[0]
    if re.search(r"[^\w'’>-]", before):  # an address, a path or a placeholder
        return None
    return before, mark[0], after


def _is_surely_a_shortcut(word: tuple[str, str, str] | None) -> bool:
    """Whether a mark cannot be part of a name such as ``user_name`` or ``R&D``."""
    if word is None:
        return False
    before, mark, after = word
    if not before[-1:].isalnum():
        return True
    return after.islower() and (mark != "_" or before.istitle())


def without_shortcuts(source: str, target: str, *, on_both_sides: bool = False) -> tuple[str, str]:
    """Take the shortcut marks out of a pair, or only if it has them ``on_both_sides``."""
    if not _MARK.search(source) and not _MARK.search(target):
        return source, target
    words = _marked_word(source), _marked_word(target)
    if not any(map(_is_surely_a_shortcut, words)) or (on_both_sides and not all(words)):
        return source, target
    if words[0] == words[1] and words[0] and "".join(words[0]).islower():  # a name such as _exit
        return source, target
    source, target = (
        _MARK.sub("", _APPENDED.sub("", text)) if word else text
        for text, word in zip((source, target), words, strict=True)
    )
    return source, target
