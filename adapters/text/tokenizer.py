"""Tokenises raw text, and keeps each token's place in it."""

import re
from collections.abc import Iterable
from typing import Any, Self

import regex

from align_plugin import Aligner, InputError, ModelError

from . import placeholders
from .apostrophes import LetterApostrophes, rule_for
from .cleaning import cleaned, origins
from .escaping import escape_token, unescape
from .languages import warn_if_unknown
from .names import Name, parse, parse_recorded
from .names import recorded_names as recorded_names
from .sentence import Sentence
from .splitting import ELIDING, Splitter

_CURLY = regex.compile(
    r"(?<=[\p{Latin}\p{M}0-9}])[’‘](?=\p{Latin})|(?<=\p{Latin})’(?=<\w|[{%])|(?<=</\w+>)’(?=s\b)"
)
"""An apostrophe, as opposed to a quotation mark."""
_SPACE = re.compile(r"[^\S ]")


def _splitter(name: Name) -> Splitter:
    split: Splitter
    if name.method == "icu":
        from .icu import Icu

        split = Icu(name.code)
    else:
        from .moses import Moses

        split = Moses(name.code)
    if name.revision > 1 and (rule := rule_for(name.code)):
        return LetterApostrophes(split, rule)
    return split


class Tokenizer:
    """Splits raw text of one language, and escapes the tokens as Moses expects.

    Languages written without spaces are split by ICU, and the rest as by Moses. Inline tags and
    placeholders stay single tokens, and an apostrophe that is a letter stays in its word. Threads
    can share a tokeniser.

    Args:
        language: An ISO 639 code of two or three letters. A script or region, as in ``fra_Latn``
            or ``pt-BR``, is ignored, and a code that no language has draws a warning. The ending
            ``:icu`` or ``:moses`` chooses the way of splitting, and a further ``:1`` the first
            revision of its rules. ``none`` takes text that is tokenised already.

    Raises:
        SettingsError: If ``language`` does not have the form of a language code.

    Example:
        >>> Tokenizer("en")("It's here.").tokens
        ('It', '&apos;s', 'here', '.')
    """

    def __init__(self, language: str) -> None:
        self._name = name = parse(language)
        self.language = name.language
        if name.method and language != name.exact:  # which comes from a model or a pickle
            warn_if_unknown(name.code)
        self._split = _splitter(name) if name.method else None
        self._placeholders = placeholders.pattern(name.code)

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
        if self._name.code in ELIDING and ("’" in text or "‘" in text):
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
        return type(self), (self._name.exact,)

    def __str__(self) -> str:
        return str(self._name)

    def __repr__(self) -> str:
        return f"Tokenizer({self._name.short!r})"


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
        source, target = map(parse_recorded, names)
        return cls(source.exact, target.exact)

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
        """The two shortest codes. A reader warns if a file declares them the other way round."""
        return self.source.language, self.target.language

    def __str__(self) -> str:
        return f"{self.source} {self.target}"

    def __repr__(self) -> str:
        source, target = (parse_recorded(str(side)).full for side in (self.source, self.target))
        return f"PairTokenizer({source!r}, {target!r})"
