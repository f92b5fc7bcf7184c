"""Annotated words as a model knows them, if its own text went through a tokeniser."""

from collections.abc import Callable
from functools import lru_cache, partial

Spell = Callable[[str], str]


def _as_token(straighten: bool, word: str) -> str:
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

    languages = [name.partition(":")[0] for name in recorded_names(tokenization) or ["none"] * 2]
    return [
        None if language == "none" else lru_cache(1 << 15)(partial(_as_token, language in ELIDING))
        for language in languages
    ]
