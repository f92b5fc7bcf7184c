"""Sentences to word vectors: pieces, windows, batches and means."""

import math
import os
import threading
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .loading import Network, load

Floats = NDArray[np.float32]

_PIECES_AT_ONCE = 1024
_WIDTHS = 4
"""Batches are padded to a multiple of this, since each new shape costs time."""


class _Window(NamedTuple):
    """Pieces to encode together."""

    sentence: int
    ids: list[int]
    words: list[int]
    """The word of each piece, or -1 for a mark and for what another window sees better."""


def _windows(sentence: int, ids: list[int], words: list[int], longest: int) -> Iterator[_Window]:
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
        yield _Window(
            sentence,
            ids=ids[:first] + ids[start:stop] + ids[last:],
            words=words[:first] + own_words + words[last:],
        )
        own_start = own_stop


def _batches(windows: list[_Window]) -> Iterator[list[_Window]]:
    windows = sorted(windows, key=lambda window: len(window.ids), reverse=True)
    start = 0
    while start < len(windows):
        size = max(_PIECES_AT_ONCE // _width(windows[start]), 1)
        yield windows[start : start + size]
        start += size


def _width(window: _Window) -> int:
    return math.ceil(len(window.ids) / _WIDTHS) * _WIDTHS


class Encoder:
    """A pretrained encoder, to be given to ``Aligner(encoder=...)``. Needs the ``encoder`` extra.

    Args:
        name: A folder, or a name on the Hugging Face hub, which is downloaded if it is not cached.
            A model's own code is never run.
        layer: The layer to take vectors from, counting from 1. By default 7 of 12, or 14 of 24.
        device: Where to compute, as torch names it.
        exact: Compute in float32 even where the processor is much quicker in bfloat16.

    Raises:
        AlignError: If torch or transformers is not installed.
        ModelError: If the encoder cannot be found or loaded.
        SettingsError: If there is no such layer, or the device cannot be used.
    """

    def __init__(
        self,
        name: str | os.PathLike[str],
        *,
        layer: int | None = None,
        device: str = "cpu",
        exact: bool = False,
    ) -> None:
        place = short_name = name
        if Path(name).is_dir():
            place = Path(name).resolve()  # a copy may load elsewhere
            short_name = place.name
        self._arguments = os.fspath(place), layer, device, exact
        self._lock = threading.Lock()
        self.name = f"{short_name} (layer {self._network.layer}, {self._network.checksum:08x})"
        """What a model records: the name, the layer and a checksum of some weights."""

    @cached_property
    def _network(self) -> Network:
        name, layer, device, exact = self._arguments
        return load(name, layer=layer, device=device, exact=exact)

    def __getstate__(self) -> dict[str, Any]:
        return {"_arguments": self._arguments, "name": self.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._lock = threading.Lock()

    def __repr__(self) -> str:
        return f"<Encoder {self.name}>"

    def __call__(self, sentences: list[list[str]]) -> list[Floats]:
        """Compute a vector for each word: the mean of its pieces' vectors.

        Args:
            sentences: Each is a list of words, of any length.

        Returns:
            A (words, dimensions) array of float32 for each sentence. The vector of a word with no
            pieces is zero.
        """
        with self._lock:
            size = self._network.model.config.hidden_size
            sums = [np.zeros((len(words), size), np.float32) for words in sentences]
            counts = [np.zeros((len(words), 1), np.float32) for words in sentences]
            for batch in _batches(self._cut(sentences)):
                for window, states in zip(batch, self._run(batch), strict=True):
                    words = np.array(window.words)
                    places = np.flatnonzero(words >= 0)
                    distinct, starts, sizes = np.unique(
                        words[places], return_index=True, return_counts=True
                    )
                    sums[window.sentence][distinct] += np.add.reduceat(states[places], starts)
                    counts[window.sentence][distinct, 0] += sizes
        for total, count in zip(sums, counts, strict=True):
            total /= np.maximum(count, 1)
        return sums

    def _cut(self, sentences: list[list[str]]) -> list[_Window]:
        filled = [number for number, words in enumerate(sentences) if words]
        if not filled:
            return []
        # Half a surrogate pair would stop the tokeniser.
        texts = []
        for number in filled:
            texts.append([word.encode(errors="replace").decode() for word in sentences[number]])
        pieces = self._network.tokenizer(
            texts, is_split_into_words=True, truncation=False, padding=False, verbose=False
        )
        windows: list[_Window] = []
        for row, number in enumerate(filled):
            words = [-1 if word is None else word for word in pieces.word_ids(row)]
            windows += _windows(number, pieces["input_ids"][row], words, self._network.longest)
        return windows

    def _run(self, batch: list[_Window]) -> Floats:
        import torch

        tokenizer, model = self._network.tokenizer, self._network.model
        shape = len(batch), min(_width(batch[0]), self._network.longest)
        padding = 0 if tokenizer.pad_token_id is None else tokenizer.pad_token_id
        ids = np.full(shape, padding)
        mask = np.zeros(shape, np.int64)
        for row, window in enumerate(batch):
            ids[row, : len(window.ids)] = window.ids
            mask[row, : len(window.ids)] = 1
        input_ids = torch.from_numpy(ids).to(model.device)
        attention_mask = torch.from_numpy(mask).to(model.device)
        with torch.inference_mode():
            states = model(input_ids=input_ids, attention_mask=attention_mask).last_hidden_state
        return np.asarray(states.float().cpu().numpy())
