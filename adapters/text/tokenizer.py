"""Moses tokenisation that keeps each token's place in the raw text."""

import re
import unicodedata
import warnings
from collections.abc import Iterator

from align_plugin import AlignWarning, InputError, SettingsError

from .escaping import escape
from .sentence import Sentence, Span

_CODE = re.compile("([a-z]{2,3})([-_][a-z0-9]{2,8})*", re.IGNORECASE)
_DROPPED = re.compile(r"[\x00-\x08\x0e-\x1b]")
"""The control characters that Moses deletes. It takes the others for spaces."""


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _clusters(text: str) -> Iterator[list[int]]:
    """Yield the positions of each run of characters that normalisation treats as a whole."""
    run: list[int] = []
    letters = ""
    for at, letter in enumerate(text):
        if _DROPPED.match(letter):
            continue
        attached = unicodedata.combining(unicodedata.normalize("NFD", letter)[0])
        if run and not attached:
            last = _composed(letters)[-1]
            if _composed(last + letter) == last + _composed(letter):
                yield run
                run, letters = [], ""
        run.append(at)
        letters += letter
    if run:
        yield run


def _clean(text: str) -> tuple[str, list[Span] | None]:
    """Compose accents, which Moses would split off, and drop control characters.

    Returns the origin of each remaining character too, unless nothing has changed.
    """
    if unicodedata.is_normalized("NFC", text) and not _DROPPED.search(text):
        return text, None
    parts, origins = [], []
    for run in _clusters(text):
        parts.append(part := _composed("".join(text[at] for at in run)))
        # Of a letter and its marks, the last character stands for whatever was merged.
        starts = [run[min(n, len(run) - 1)] for n in range(len(part))]
        origins += [(at, at + 1) for at in starts[:-1]] + [(starts[-1], run[-1] + 1)]
    return "".join(parts), origins


class Tokenizer:
    """Splits raw text of one language with sacremoses, and escapes the tokens as Moses expects.

    >>> Tokenizer("en")("It's here.").tokens
    ('It', '&apos;s', 'here', '.')

    ``language`` is an ISO 639 code. A region, as in ``pt-BR``, is ignored.
    """

    def __init__(self, language: str) -> None:
        if not isinstance(language, str) or not (match := _CODE.fullmatch(language)):
            raise SettingsError(f"{language!r} is not a language code; write it like en or pt-BR")
        from sacremoses import MosesTokenizer
        from sacremoses.corpus import NonbreakingPrefixes

        self.language = match[1].lower()
        if self.language not in NonbreakingPrefixes().available_langs:
            warnings.warn(
                f"Moses knows no abbreviations for the language {self.language!r} and uses the "
                "English ones; check the code, which has two letters for most languages",
                AlignWarning,
                stacklevel=2,
            )
        self._moses = MosesTokenizer(self.language)

    def __call__(self, text: str) -> Sentence:
        """Tokenise one sentence."""
        if not isinstance(text, str):
            raise InputError(f"expected a sentence as a string, not {text!r:.60}")
        clean, origins = _clean(text)
        # Moses would turn a literal DOTMULTI, its own placeholder, into a full stop.
        masked = clean.replace("DOTMULTI", "DOTMULTJ")
        tokens, spans, stop = [], [], 0
        for token in self._moses.tokenize(masked, escape=False):
            start = masked.index(token, stop)
            stop = start + len(token)
            tokens.append(escape(clean[start:stop]))
            spans.append((origins[start][0], origins[stop - 1][1]) if origins else (start, stop))
        return Sentence(text, tuple(tokens), tuple(spans))

    def __repr__(self) -> str:
        return f"Tokenizer({self.language!r})"
