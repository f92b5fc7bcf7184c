"""The tokenizer and vocabulary of each target language, made once in a process."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import get_lang_class
from spacy.vocab import Vocab, create_vocab

from align_plugin import SettingsError

ANY_LANGUAGE = "xx"
_SPACY_CODES = {"no": "nb", "fil": "tl", "ku": "kmr"}
"""Languages that spaCy has under the code of a near relative."""

_zone: ContextVar[dict[str, Vocab] | None] = ContextVar("zone", default=None)
"""Inside a memory zone, the vocabularies that last no longer than it."""
_lasting: dict[str, Vocab] = {}
_tokenising = threading.Lock()


def _is_in_spacy(lang: str) -> bool:
    try:
        get_lang_class(lang)
    except (ImportError, ValueError):
        return False
    return True


def _closest(lang: str) -> str | None:
    """Return spaCy's code for any correct code, and None for a wrong one."""
    if _is_in_spacy(lang):
        return lang
    from ..text.languages import family, is_language, language_of

    language = language_of(lang)
    if language is None or not is_language(language):
        return None
    as_written = re.split("[-_]", lang.lower())[0]
    for code in (language, as_written, _SPACY_CODES.get(language, family(language))):
        if _is_in_spacy(code):
            return code
    return ANY_LANGUAGE


def spacy_language(lang: str) -> str:
    """Return spaCy's code for a language, which is the multilingual one if spaCy lacks it.

    Raises:
        SettingsError: If ``lang`` is no language's code.
    """
    code = _closest(lang)
    if code is None:
        raise SettingsError(
            f"spaCy has no language {lang!r}; set target_lang to a code such as 'fr', "
            f"or to {ANY_LANGUAGE!r} for its multilingual tokenizer"
        )
    return code


@contextmanager
def memory_zone() -> Iterator[None]:
    """Within this, the words of translations stay in no lasting vocabulary."""
    outer = _zone.get()
    _zone.set({} if outer is None else outer)
    try:
        yield
    finally:
        _zone.set(outer)


@cache
def _blank(lang: str) -> Language:
    return spacy.blank(lang)


def make_doc(lang: str, text: str) -> Doc:
    """Tokenise a text into the language's lasting vocabulary."""
    with _tokenising:
        return _blank(lang).make_doc(text)


@contextmanager
def passing_doc(lang: str, text: str) -> Iterator[Doc]:
    """Tokenise a text, for use only inside the block."""
    nlp = _blank(lang)
    zone = nullcontext() if _zone.get() is None else nlp.memory_zone()
    with _tokenising, zone:
        yield nlp.make_doc(text)


def vocab_of(lang: str) -> Vocab:
    """Return a language's vocabulary, even if its tokenizer needs a library that is absent."""
    vocabs = _zone.get()
    if vocabs is None:
        vocabs = _lasting
    if lang not in vocabs:
        vocabs.setdefault(lang, _new_vocab(lang))  # another thread may have been quicker
    return vocabs[lang]


def _new_vocab(lang: str) -> Vocab:
    defaults = get_lang_class(_closest(lang or ANY_LANGUAGE) or ANY_LANGUAGE).Defaults
    vocab: Vocab = create_vocab(lang, defaults)
    return vocab
