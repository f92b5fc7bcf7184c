"""The tokeniser in force, and words with and without its escapes.

``adapters.text`` is imported on use, so that a run on tokenised text does not wait for it.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from align_plugin import ModelError
from align_plugin.files import read_dictionary

from .loading import Given, load, once

if TYPE_CHECKING:
    from ..text import PairTokenizer


def tokenizer(given: Given) -> "PairTokenizer | None":
    """Return the tokeniser of ``--tokenize`` or else of ``--model``; None for tokenised text.

    A command without the ``tokenizing`` options takes tokenised text, whatever its model.
    """
    if names := given.get("tokenize"):
        if given.get("no_tokenize"):
            raise click.UsageError("give either --tokenize or --no-tokenize")
        from ..text import PairTokenizer

        return once(("tokenize", *names), lambda: PairTokenizer(*names))
    if "tokenize" not in given or given.get("no_tokenize") or given.get("model") is None:
        return None
    if (recorded := load(given).settings.tokenization) is None:
        return None
    from ..text.lenient import LenientPairTokenizer

    try:
        return once(("recorded", recorded), lambda: LenientPairTokenizer.of(load(given)))
    except ModelError as error:
        raise ModelError(f"{given['model']}: {error}, and give --no-tokenize") from None


def dictionary(given: Given) -> list[tuple[str, str, float]]:
    """Read every ``--dictionary``. With raw text, an entry also counts as it would be tokenised."""
    paths, encoding = given.get("dictionary", ()), given.get("encoding")
    entries = [entry for path in paths for entry in read_dictionary(path, encoding)]
    if not entries or (used := tokenizer(given)) is None:
        return list(entries)
    from ..text.escaping import escape, unescape

    left, right = (
        str if side.language == "none" else lambda word: escape(unescape(word))
        for side in (used.source, used.target)
    )
    found = []
    for source, target, weight in entries:
        # As written, too: a token such as l' may split further when it stands alone.
        written = left(source), right(target)
        split = tuple(
            text if side.language == "none" else side.line(unescape(text))
            for side, text in zip((used.source, used.target), written, strict=True)
        )
        found += [(a, b, weight) for a, b in dict.fromkeys([written, split]) if a and b]
    return found


def spelling(tokenization: str | None) -> list[Callable[[str], str]]:
    """Return for each side a function that undoes the escapes of a recorded tokenisation."""
    if tokenization is None:
        return [str, str]
    from ..text.escaping import unescape
    from ..text.tokenizer import recorded_names

    names = recorded_names(tokenization) or ["none", "none"]
    return [str if name == "none" else unescape for name in names]
