"""Evidence from an encoder. Each sentence is encoded once, whatever groups it is tried in."""

from itertools import pairwise

import numpy as np

from align_plugin.corpus.embedding import TOKENS_AT_ONCE, Embedder
from align_plugin.io.scratch_file import ScratchFile
from align_plugin.io.streams import PathLike
from align_plugin.kernels.lattice import Sums
from align_plugin.kernels.layout import Floats
from align_plugin.progress import Progress

from .evidence import Block
from .text import Text

_UNIT = 127
"""The length of a stored vector. Products of whole numbers this small are exact, so they do not
depend on the order in which a matrix library adds them."""
_SHARPNESS = 18.0
"""An emission's weight is in proportion to the exponential of this times the cosine."""
_NULL = 0.7
_WEIGHT = 0.15
_SAMPLE = 1000
_ROWS_AT_ONCE = 4096


class _Vectors:
    """The word vectors of one text, less its mean, in a temporary file."""

    def __init__(
        self, text: Text, embedder: Embedder, folder: PathLike | None, bar: Progress
    ) -> None:
        self._file = ScratchFile(folder)
        self.size = len(text.side.ids)
        sentences = np.flatnonzero(text.side.lengths)
        parts = text.side.offsets[sentences] // TOKENS_AT_ONCE
        mean = None
        for start, stop in pairwise(np.flatnonzero(np.diff(parts, prepend=-1, append=-1))):
            words = [embedder.words(text.side, text.spellings, n) for n in sentences[start:stop]]
            vectors = np.nan_to_num(np.concatenate(embedder.vectors(words)), posinf=0, neginf=0)
            known = vectors.any(axis=1)
            if mean is None:
                mean = vectors.sum(axis=0) / max(known.sum(), 2)
            vectors[known] -= mean
            vectors *= _UNIT / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-20)
            self._file.append(np.rint(vectors).astype(np.int8).ravel())
            self._dimensions = vectors.shape[1]
            bar.advance(len(words))

    def read(self, start: int, stop: int) -> Floats:
        stored = self._file.read(
            start * self._dimensions, (stop - start) * self._dimensions, np.int8
        )
        return stored.reshape(-1, self._dimensions).astype(np.float32)

    def usual_weights(self, other: "_Vectors") -> Floats:
        """Return each token's mean weight with a sample of the other text's tokens."""
        places = np.linspace(0, other.size - 1, min(_SAMPLE, other.size)).astype(int).tolist()
        sample = np.concatenate([other.read(place, place + 1) for place in places])
        parts = []
        for start in range(0, self.size, _ROWS_AT_ONCE):
            vectors = self.read(start, min(start + _ROWS_AT_ONCE, self.size))
            parts.append(_weights(vectors, sample).mean(axis=1))
        return np.concatenate(parts)


def _weights(rows: Floats, columns: Floats) -> Floats:
    products: Floats = rows @ columns.T
    products *= np.float32(_SHARPNESS / _UNIT**2)
    np.exp(products, out=products)
    return products


class Similarities:
    """``Evidence`` from word vectors. Both texts must have a token."""

    def __init__(
        self,
        source: Text,
        target: Text,
        embedder: Embedder,
        folder: PathLike | None,
        progress: bool,
    ) -> None:
        self.null, self.weight = _NULL, _WEIGHT
        total = len(source) + len(target)
        with Progress("encoding", total, progress, unit="sentences") as bar:
            self._source = _Vectors(source, embedder, folder, bar)
            self._target = _Vectors(target, embedder, folder, bar)
        self._usual_source = self._source.usual_weights(self._target)
        self._usual_target = self._target.usual_weights(self._source)

    def fill(self, block: Block, sums: Sums) -> None:
        rows = block.reached
        for place, (row, first, last) in enumerate(zip(rows, *block.columns(rows), strict=True)):
            top, bottom = block.source[row : row + 2].tolist()
            offsets = block.target[first : last + 1]
            left, right = int(offsets[0]), int(offsets[-1])
            if top == bottom or left == right:
                continue
            weights = _weights(self._source.read(top, bottom), self._target.read(left, right))
            forward = weights.sum(axis=0) / self._usual_target[left:right]
            sums.forward[sums.forward_offsets[place] : sums.forward_offsets[place + 1]] = forward
            filled = np.diff(offsets) > 0
            reverse = np.zeros((len(filled), bottom - top), np.float32)
            reverse[filled] = np.add.reduceat(weights, offsets[:-1][filled] - left, axis=1).T
            reverse /= self._usual_source[top:bottom]
            at = sums.reverse_offsets[place]
            sums.reverse[at : at + reverse.size] = reverse.ravel()
