"""The tokenizer and vocabulary of each target language, made once in a process."""

from functools import cache

import spacy
from spacy.language import Language
from spacy.util import get_lang_class
from spacy.vocab import Vocab, create_vocab

from align_plugin import SettingsError

ANY_LANGUAGE = "xx"


def check_language(lang: str) -> None:
    """Raise ``SettingsError`` unless spaCy knows the language."""
    try:
        get_lang_class(lang)
    except (ImportError, ValueError):
        raise SettingsError(
            f"spaCy has no language {lang!r}; set target_lang to a code such as 'fr', "
            f"or to {ANY_LANGUAGE!r} for its multilingual tokenizer"
        ) from None


@cache
def blank(lang: str) -> Language:
    """Return a pipeline that only tokenises."""
    return spacy.blank(lang)


@cache
def vocab_of(lang: str) -> Vocab:
    """Return a language's vocabulary, even if its tokenizer needs a library that is absent."""
    try:
        defaults = get_lang_class(lang or ANY_LANGUAGE).Defaults
    except (ImportError, ValueError):
        defaults = get_lang_class(ANY_LANGUAGE).Defaults
    vocab: Vocab = create_vocab(lang, defaults)
    return vocab
