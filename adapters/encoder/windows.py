"""Cuts sentences into pieces, and long ones into windows."""

from collections.abc import Iterator
from typing import NamedTuple

from .network import Network


class Window(NamedTuple):
    """Pieces to encode together."""

    sentence: int
    ids: list[int]
    words: list[int]
    """The word of each piece, or -1 for a mark and for what another window sees better."""


def _windows(sentence: int, ids: list[int], words: list[int], longest: int) -> Iterator[Window]:
    """Cut a long sentence into windows that overlap by half, each with the sentence's marks."""
    inside = [place for place, word in enumerate(words) if word >= 0]
    if not inside:
        return
    first, last = inside[0], inside[-1] + 1
    marks = len(ids) - (last - first)
    room = max(longest - marks, 1)
    margin = room // 4
    # A window supplies the vectors of the pieces from own_start to own_stop. The rest is context.
    own_start = first
    while own_start < last:
        start = max(min(own_start - margin, last - room), first)
        stop = min(start + room, last)
        own_stop = stop if stop == last else stop - margin
        own_words = [words[n] if own_start <= n < own_stop else -1 for n in range(start, stop)]
        yield Window(
            sentence,
            ids=ids[:first] + ids[start:stop] + ids[last:],
            words=words[:first] + own_words + words[last:],
        )
        own_start = own_stop


def windows_of(sentences: list[list[str]], network: Network) -> list[Window]:
    """Return the windows of all sentences that have any piece."""
    windows: list[Window] = []
    for number, sentence in enumerate(sentences):
        # Half a surrogate pair would stop the tokeniser.
        words = [word.encode(errors="replace").decode() for word in sentence]
        pieces = network.tokenizer.encode(words, is_pretokenized=True)
        owners = [-1 if word is None else word for word in pieces.word_ids]
        windows += _windows(number, pieces.ids, owners, network.longest)
    return windows
