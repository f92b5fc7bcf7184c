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
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        raise SettingsError(
            f"{name!r} is not a language code; write it like en, pt-BR, de:icu or zh:moses, "
            "or as none for text that is tokenised already"
        )
    language, method = match.groups()
    if language is None:
        return "none"
    if method is None:
        method = _default(language.lower())
    return f"{language}:{method}".lower()


def recorded_names(tokenization: str) -> list[str] | None:
    """Return the two names that a model records, unless they are another tokeniser's."""
    names = tokenization.split(" ")
    if len(names) == 2 and all(_NAME.fullmatch(name) for name in names):
        return names
    return None


def _splitter(language: str, method: str) -> Splitter:
    if method == "icu":
        from .icu import Icu

        return Icu(language)
    from .moses import Moses

    return Moses(language)


class Tokenizer:
    """Splits raw text of one language, and escapes the tokens as Moses expects.

    Languages written without spaces are split by ICU, and the rest as by Moses. Inline tags and
    placeholders stay single tokens. Threads can share a tokeniser.

    Args:
        language: An ISO 639 code. A region, as in ``pt-BR``, is ignored. The ending ``:icu`` or
            ``:moses`` chooses the way of splitting. ``none`` takes text that is tokenised already.

    Raises:
        SettingsError: If ``language`` does not have the form of a language code.

    Example:
        >>> Tokenizer("en")("It's here.").tokens
        ('It', '&apos;s', 'here', '.')
    """

    def __init__(self, language: str) -> None:
        self._name = full_name(language)
        self.language, _, method = self._name.partition(":")
        self._split = _splitter(self.language, method) if method else None
        self._placeholders = placeholders.pattern(self.language)

    def __call__(self, text: str) -> Sentence:
        """Tokenise one sentence.

        Args:
            text: The raw sentence.

        Returns:
            The tokens, with the place of each in the text.

        Raises:
            InputError: If ``text`` is not a string.
        """
        _check(text)
        if self._split is None:
            return Sentence.split(text)
        clean = cleaned(text)
        places = None if clean == text else origins(text)
        clean = self._straightened(clean)
        line = self._tokens(clean, self._split)
        tokens = tuple(line.split(" ")) if line else ()
        spans = []
        stop = 0
        clean = _SPACE.sub(" ", clean)
        for token in tokens:
            plain = unescape(token) if "&" in token else token
            start = clean.index(plain, stop)
            stop = start + len(plain)
            if places is None:
                spans.append((start, stop))
            else:
                original_start, _ = places[start]
                _, original_stop = places[stop - 1]
                spans.append((original_start, original_stop))
        return Sentence(text, tokens, tuple(spans))

    def line(self, text: str) -> str:
        """Tokenise one sentence without finding the tokens' places, which is quicker than a call.

        Args:
            text: The raw sentence.

        Returns:
            The tokens, with spaces between them.

        Raises:
            InputError: If ``text`` is not a string.

        Example:
            >>> Tokenizer("en").line("Hello, world!")
            'Hello , world !'
        """
        _check(text)
        if self._split is None:
            words = text.replace("\t", " ").replace("\n", " ").split(" ")
            return " ".join(filter(None, words))
        return self._tokens(self._straightened(cleaned(text)), self._split)

    def _straightened(self, text: str) -> str:
        """Return the text with straight apostrophes, in languages that split words at them."""
        if self.language in ELIDING and ("’" in text or "‘" in text):
            text = _CURLY.sub("'", text)
        return text

    def _tokens(self, text: str, split: Splitter) -> str:
        if "<" not in text and "{" not in text and "%" not in text:
            return split(text, "", "")
        parts = self._placeholders.split(text)
        for at, part in enumerate(parts):
            is_placeholder = at % 2 == 1
            if is_placeholder:
                parts[at] = escape_token(part)
                continue
            # A placeholder counts as a capitalised word, which only an apostrophe can touch.
            before = after = ""
            if at > 0:
                before = "A" if part.startswith("'") else "A "
            if at < len(parts) - 1:
                after = "A" if part.endswith("'") else " A"
            parts[at] = split(part, before, after)
        return " ".join(filter(None, parts))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._name,)

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        short_name = self._name.removesuffix(f":{_default(self.language)}")
        return f"Tokenizer({short_name!r})"


def _check(text: object) -> None:
    if not isinstance(text, str):
        raise InputError(f"expected a sentence as a string, not {text!r:.60}")


class PairTokenizer:
    """A ``Tokenizer`` for each side, to give to ``ParallelText(..., tokenizer=...)``.

    A model trained on that text records this object's ``str``, and ``of`` reads it back.

    Args:
        source: The source's language, as for ``Tokenizer``.
        target: The target's language.

    Raises:
        SettingsError: If either does not have the form of a language code.

    Example:
        >>> str(PairTokenizer("en-GB", "ja"))
        'en:moses ja:icu'
    """

    def __init__(self, source: str, target: str) -> None:
        self.source = Tokenizer(source)
        self.target = Tokenizer(target)

    @classmethod
    def of(cls, aligner: Aligner) -> Self | None:
        """Make the tokeniser of an aligner's training text.

        Args:
            aligner: The aligner, whose ``tokenization`` setting is read.

        Returns:
            The tokeniser, or ``None`` if the aligner records none.

        Raises:
            ModelError: If it records a tokeniser that is not built in.

        Example:
            >>> text = ParallelText("corpus.txt", tokenizer=PairTokenizer("en", "fr"))
            >>> PairTokenizer.of(Aligner().fit(text))
            PairTokenizer('en:moses', 'fr:moses')
        """
        recorded = aligner.settings.tokenization
        if recorded is None:
            return None
        names = recorded_names(recorded)
        if names is None:
            raise ModelError(
                f"the model's text was tokenised by {recorded!r}, which is not built in; "
                "tokenise new text with that"
            )
        source, target = names
        return cls(source, target)

    def __call__(self, texts: Iterable[str], side: int) -> list[str]:
        """Tokenise sentences of one side.

        Args:
            texts: The raw sentences.
            side: 0 for the source, or 1 for the target.

        Returns:
            Each sentence's tokens, with spaces between them.

        Raises:
            InputError: If ``texts`` is one string or holds anything but strings, or ``side`` is
                neither 0 nor 1.
        """
        if isinstance(texts, str) or side not in (0, 1):
            raise InputError("expected a list of sentences, and the side 0 or 1")
        tokenizer = self.source if side == 0 else self.target
        return list(map(tokenizer.line, texts))

    @property
    def languages(self) -> tuple[str, str]:
        """The two language codes. A reader warns if a file declares them the other way round."""
        return self.source.language, self.target.language

    def __str__(self) -> str:
        return f"{self.source} {self.target}"

    def __repr__(self) -> str:
        return f"PairTokenizer({str(self.source)!r}, {str(self.target)!r})"
