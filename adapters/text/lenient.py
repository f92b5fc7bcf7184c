"""Tokenises text that may be our own saved tokens, as it may be when only a model asks for it."""

import re
import warnings

from align_plugin import AlignWarning

from .escaping import unescape
from .sentence import Sentence
from .tokenizer import PairTokenizer, Tokenizer

_UNESCAPED = re.compile(r"""[^\S ]|[|<>'"\[\]]|&(?!(?:amp|lt|gt|apos|quot|#124|#91|#93|#32);)""")
_ELISION = re.compile(r"(?<=\S)&apos;|&apos;(?=\S)")


class _Lenient(Tokenizer):
    """Leaves a line of escaped tokens alone. Splitting again changes next to nothing else."""

    _noted = False

    def _is_tokenised(self, text: str) -> bool:
        if "&" not in text or _UNESCAPED.search(text):
            return False
        again = super().line(unescape(_ELISION.sub("A", text)))
        if len(again.split()) != len(text.split()):
            return False
        if not self._noted:
            self._noted = True
            warnings.warn(
                f"{text!r:.60} and any lines like it are taken as tokenised already; "
                "pass --no-tokenize if the text is, or --tokenize if it is raw",
                AlignWarning,
                stacklevel=1,
            )
        return True

    def __call__(self, text: str) -> Sentence:
        if self._is_tokenised(text):
            return Sentence.split(text)
        return super().__call__(text)

    def line(self, text: str) -> str:
        if self._is_tokenised(text):
            return " ".join(text.split())
        return super().line(text)


class LenientPairTokenizer(PairTokenizer):
    def __init__(self, source: str, target: str) -> None:
        self.source = _Lenient(source)
        self.target = _Lenient(target)
