"""Tokenises raw text, and keeps each token's place in it."""

import re
from collections.abc import Iterable
from typing import Any, Self

import regex

from align_plugin import Aligner, InputError, ModelError, SettingsError

from . import placeholders
from .cleaning import cleaned, origins
from .escaping import escape_token, unescape
from .sentence import Sentence
from .splitting import ELIDING, Splitter

_NAME = re.compile("([a-z]{2,3})(?:[-_][a-z0-9]{2,8})*(?::(moses|icu))?|none", re.IGNORECASE)
_UNSPACED = (
    "zh", "zho", "chi", "cmn", "yue", "wuu", "lzh", "ja", "jpn",
    "th", "tha", "km", "khm", "lo", "lao", "my", "mya", "bur",
)  # fmt: skip
_CURLY = regex.compile(
    r"(?<=[\p{Latin}\p{M}0-9}])[’‘](?=\p{Latin})|(?<=\p{Latin})’(?=<\w|[{%])|(?<=</\w+>)’(?=s\b)"
)
"""An apostrophe, as opposed to a quotation mark."""
_SPACE = re.compile(r"[^\S ]")


def _default(language: str) -> str:
    return "icu" if language in _UNSPACED else "moses"


def full_name(name: str) -> str:
    """Return a tokeniser's name as models record it: ``en:moses``, ``zh:icu`` or ``none``."""
    if not isinstance(name, str) or not (match := _NAME.fullmatch(name)):
        raise SettingsError(
            f"{name!r} is not a language code; write it like en, pt-BR, de:icu or zh:moses, "
            "or as none for text that is tokenised already"
        )
    if not match[1]:
        return "none"
    return f"{match[1]}:{match[2] or _default(match[1].lower())}".lower()


def recorded_names(tokenization: str) -> list[str] | None:
    """Return the two names that a model records, unless they are another tokeniser's."""
    names = tokenization.split(" ")
    return names if len(names) == 2 and all(map(_NAME.fullmatch, names)) else None


def _splitter(language: str, method: str) -> Splitter:
    if method == "icu":
        from .icu import Icu

        return Icu(language)
    from .moses import Moses

    return Moses(language)


class Tokenizer:
    """Splits raw text of one language, and escapes the tokens as Moses expects.

    >>> Tokenizer("en")("It's here.").tokens
    ('It', '&apos;s', 'here', '.')

    ``language`` is an ISO 639 code. A region, as in ``pt-BR``, is ignored. Languages written
    without spaces are split by ICU and the rest as by Moses, unless the code ends in ``:icu`` or
    ``:moses``. ``none`` takes text that is tokenised already. Threads can share a tokeniser.
    """

    def __init__(self, language: str) -> None:
        self._name = full_name(language)
        self.language, _, method = self._name.partition(":")
        self._split = _splitter(self.language, method) if method else None
        self._placeholders = placeholders.pattern(self.language)

    def __call__(self, text: str) -> Sentence:
        """Tokenise one sentence."""
        _check(text)
        if self._split is None:
            return Sentence.split(text)
        clean = cleaned(text)
        places = None if clean == text else origins(text)
        clean = self._straightened(clean)
        line = self._tokens(clean, self._split)
        tokens, spans, stop = tuple(line.split(" ") if line else ()), [], 0
        clean = _SPACE.sub(" ", clean)
        for token in tokens:
            plain = unescape(token) if "&" in token else token
            start = clean.index(plain, stop)
            stop = start + len(plain)
            spans.append((places[start][0], places[stop - 1][1]) if places else (start, stop))
        return Sentence(text, tokens, tuple(spans))

    def line(self, text: str) -> str:
        """Return a sentence's tokens with spaces between them, which is quicker than a call."""
        _check(text)
        if self._split is None:
            return " ".join(filter(None, text.replace("\t", " ").replace("\n", " ").split(" ")))
        return self._tokens(self._straightened(cleaned(text)), self._split)

    def _straightened(self, text: str) -> str:
        curly = self.language in ELIDING and ("’" in text or "‘" in text)
        return _CURLY.sub("'", text) if curly else text

    def _tokens(self, text: str, split: Splitter) -> str:
        if "<" not in text and "{" not in text and "%" not in text:
            return split(text, "", "")
        parts = self._placeholders.split(text)
        for at, part in enumerate(parts):
            if at % 2:
                parts[at] = escape_token(part)
                continue
            # A placeholder counts as a capitalised word, which only an apostrophe can touch.
            before = "" if at == 0 else "A" if part.startswith("'") else "A "
            after = "" if at == len(parts) - 1 else "A" if part.endswith("'") else " A"
            parts[at] = split(part, before, after)
        return " ".join(filter(None, parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._name,)

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"Tokenizer({self._name.removesuffix(':' + _default(self.language))!r})"


def _check(text: object) -> None:
    if not isinstance(text, str):
        raise InputError(f"expected a sentence as a string, not {text!r:.60}")


class PairTokenizer:
    """A ``Tokenizer`` for each side, to give to ``ParallelText(..., tokenizer=...)``.

    >>> str(PairTokenizer("en-GB", "ja"))
    'en:moses ja:icu'

    A model trained on that text records this string, and ``of`` reads it back.
    """

    def __init__(self, source: str, target: str) -> None:
        self.source, self.target = Tokenizer(source), Tokenizer(target)

    @classmethod
    def of(cls, aligner: Aligner) -> Self | None:
        """Return the tokeniser of an aligner's training text, or None if it records none."""
        if (recorded := aligner.settings.tokenization) is None:
            return None
        if (names := recorded_names(recorded)) is None:
            raise ModelError(
                f"the model's text was tokenised by {recorded!r}, which is not built in; "
                "tokenise new text with that"
            )
        return cls(*names)

    def __call__(self, texts: Iterable[str], side: int) -> list[str]:
        """Return the ``line`` of each text, for side 0 (the source) or 1."""
        if isinstance(texts, str) or side not in (0, 1):
            raise InputError("expected a list of sentences, and the side 0 or 1")
        return list(map((self.target if side else self.source).line, texts))

    @property
    def languages(self) -> tuple[str, str]:
        """The two language codes. A reader warns if a file declares them the other way round."""
        return self.source.language, self.target.language

    def __str__(self) -> str:
        return f"{self.source} {self.target}"

    def __repr__(self) -> str:
        return f"PairTokenizer({str(self.source)!r}, {str(self.target)!r})"
