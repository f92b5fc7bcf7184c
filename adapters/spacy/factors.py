"""Reads the core's factors, such as lemmas and tags, from spaCy's Tokens."""

import warnings
from collections.abc import Callable, Mapping
from operator import attrgetter

from spacy.tokens import Doc, Token

from align_plugin import AlignWarning, SettingsError

_ATTRIBUTES = (
    "lemma", "pos", "tag", "morph", "norm", "lower", "shape", "prefix", "suffix", "dep", "ent_type",
)  # fmt: skip


def _getter(factor: str, attribute: str | None) -> Callable[[Token], object]:
    if attribute is None:
        if factor == "word":
            return attrgetter("text")
        if factor == "_":
            return lambda token: ""
        if factor == "tag":
            return lambda token: token.pos_ or token.tag_
        attribute = factor
    if attribute.startswith("_."):
        return attrgetter(attribute)
    name = attribute.lower().removesuffix("_")
    if name not in _ATTRIBUTES:
        raise SettingsError(
            f"Tokens have no attribute {attribute!r} for the factor {factor!r}; set factor_attrs "
            f"to {{{factor!r}: NAME}}, where NAME is an extension such as '_.stem' or one of "
            f"{', '.join(_ATTRIBUTES)}"
        )
    return attrgetter(name if name == "morph" else f"{name}_")


class Factors:
    """Turns Tokens into tuples, and notes which factors it has found no value for."""

    def __init__(self, factors: str, attributes: Mapping[str, str]) -> None:
        self._names = factors.split("|")
        self._getters = [_getter(name, attributes.get(name)) for name in self._names]
        self._unseen: set[int] | None = None

    def of(self, doc: Doc) -> list[tuple[str, ...]]:
        """Return a tuple for each token. A missing value is empty."""
        tokens = []
        for token in doc:
            values = [str(get(token) or "") for get in self._getters]
            tokens.append(tuple(values))
        if tokens:
            unseen = range(len(self._names)) if self._unseen is None else self._unseen
            self._unseen = {n for n in unseen if not any(token[n] for token in tokens)}
        return tokens

    def warn_of_missing(self) -> None:
        """Warn of factors that no token on either side has had."""
        if self._unseen is None:
            return
        names = [self._names[n] for n in sorted(self._unseen) if self._names[n] != "_"]
        if names:
            warnings.warn(
                f"no token has a value for the factor {' or '.join(map(repr, names))}; "
                "annotate the Docs before they reach word_aligner, and the translations with "
                "pair_docs",
                AlignWarning,
                stacklevel=2,
            )
