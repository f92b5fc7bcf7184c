"""The tokeniser in force, and words with and without its escapes.

``adapters.text`` is imported on use, so that a run on tokenised text does not wait for it.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from align_plugin import ModelError
from align_plugin.files import read_dictionary

from .loading import load_model, once
from .shared_options import SharedOptions

if TYPE_CHECKING:
    from ..text import PairTokenizer, Tokenizer


def tokenizer(shared: SharedOptions) -> "PairTokenizer | None":
    """Return the tokeniser of ``--tokenize`` or else of ``--model``; None for tokenised text."""
    names = list(shared.tokenize or ())
    if names:
        if shared.no_tokenize:
            raise click.UsageError("give either --tokenize or --no-tokenize")
        from ..text import PairTokenizer
        from ..text.names import names_for_model

        if shared.model is not None:
            names = names_for_model(names, load_model(shared).settings.tokenization)
        return once(("tokenize", *names), lambda: PairTokenizer(*names))
    if shared.no_tokenize or shared.model is None:
        return None
    aligner = load_model(shared)
    recorded = aligner.settings.tokenization
    if recorded is None:
        return None
    from ..text.lenient import LenientPairTokenizer

    try:
        return once(("recorded", recorded), lambda: LenientPairTokenizer.of(aligner))
    except ModelError as error:
        raise ModelError(f"{shared.model}: {error}, and give --no-tokenize") from None


def dictionary(shared: SharedOptions) -> list[tuple[str, str, float]]:
    """Read every ``--dictionary``. With raw text, an entry also counts as it would be tokenised."""
    entries: list[tuple[str, str, float]] = []
    for path in shared.dictionary:
        entries.extend(read_dictionary(path, shared.encoding))
    if not entries:
        return entries
    used = tokenizer(shared)
    if used is None:
        return entries
    found = []
    for source, target, weight in entries:
        escaped_source = _escaped(source, used.source)
        escaped_target = _escaped(target, used.target)
        split = (_tokenised(escaped_source, used.source), _tokenised(escaped_target, used.target))
        # As written, too: a token such as l' may split further when it stands alone.
        forms = [(escaped_source, escaped_target)]
        if split not in forms:
            forms.append(split)
        for source_form, target_form in forms:
            if source_form and target_form:
                found.append((source_form, target_form, weight))
    return found


def _escaped(text: str, side: "Tokenizer") -> str:
    from ..text.escaping import escape, unescape

    return text if side.language == "none" else escape(unescape(text))


def _tokenised(escaped: str, side: "Tokenizer") -> str:
    from ..text.escaping import unescape

    return escaped if side.language == "none" else side.line(unescape(escaped))


def spelling(tokenization: str | None) -> list[Callable[[str], str]]:
    """Return for each side a function that undoes the escapes of a recorded tokenisation."""
    if tokenization is None:
        return [_unchanged, _unchanged]
    from ..text.escaping import unescape
    from ..text.tokenizer import recorded_names

    names = recorded_names(tokenization) or ["none", "none"]
    return [_unchanged if name == "none" else unescape for name in names]


def _unchanged(word: str) -> str:
    return word
