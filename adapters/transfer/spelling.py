"""Annotated words as a model knows them, if its own text went through a tokeniser."""

from collections.abc import Callable
from functools import lru_cache, partial

Spell = Callable[[str], str]


def _as_token(word: str, *, straighten: bool) -> str:
    from ..text.cleaning import cleaned
    from ..text.escaping import escape_token, unescape

    if straighten and any(map(str.isalpha, word)):
        word = word.replace("’", "'").replace("‘", "'")
    return escape_token(unescape(cleaned(word) or word))


def spellings(tokenization: str | None) -> list[Spell | None]:
    """Return for each side what spells a word as that tokenisation would, unless it is as given."""
    if tokenization is None:
        return [None, None]
    from ..text.splitting import ELIDING
    from ..text.tokenizer import recorded_names

    names = recorded_names(tokenization)
    if not names:
        return [None, None]
    found: list[Spell | None] = []
    for name in names:
        language = name.partition(":")[0]
        if language == "none":
            found.append(None)
        else:
            spell = partial(_as_token, straighten=language in ELIDING)
            found.append(lru_cache(maxsize=1 << 15)(spell))
    return found
