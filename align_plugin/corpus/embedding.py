"""Gives shards the prior that follows from an encoder's word vectors. Nothing is encoded twice."""

import copy
import hashlib
import threading
import weakref
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from align_plugin.errors import InputError, SettingsError
from align_plugin.kernels.layout import Bytes, Floats, Longs
from align_plugin.progress import Progress
from align_plugin.similarity import cosines, levels_of
from align_plugin.strings import Strings

from .encoded import EncodedCorpus
from .level_store import LevelStore
from .shard import FACTOR_SEPARATOR, Block, Prior, Shard, Side, draw
from .spool import Spool

Encode = Callable[[list[list[str]]], Sequence[ArrayLike]]
"""Takes sentences as lists of words, and returns a (words, dimensions) array for each."""

TOKENS_AT_ONCE = 20_000
"""Enough for an encoder to find sentences of like length; their vectors take some 60 MB."""
_RECENT_BYTES = 8 << 20


class Sample(NamedTuple):
    """The pairs to encode: ``most`` evenly drawn ones of ``among`` evenly drawn ones."""

    among: int | None = None
    most: int | None = None

    def choose(self, shard: Shard, total: int) -> Longs:
        pairs = np.flatnonzero(shard.cells)
        ranks = pairs + shard.first
        for size in self:
            if size and size < total:
                chosen, ranks = draw(ranks, size, total)
                pairs, ranks, total = pairs[chosen], ranks[chosen], size
        return pairs


class Embedder:
    """An encoder, and the priors that it has given: of all corpora, and of recent other pairs.

    ``factors`` names the parts of a token, of which the encoder sees the word.
    """

    def __init__(self, encode: Encode, factors: Sequence[str] | None) -> None:
        self.encode, self._factors = encode, factors
        self._lock = threading.Lock()
        self._kept, self._recent = LevelStore(), LevelStore()
        self._recent_singly = LevelStore()
        self._corpora: weakref.WeakKeyDictionary[EncodedCorpus, tuple[Sample, EncodedCorpus]]
        self._corpora = weakref.WeakKeyDictionary()

    @classmethod
    def of(cls, encoder: Encode | None, factors: str | None) -> "Embedder | None":
        """Check what a user gave as an encoder, and wrap it."""
        if encoder is None:
            return None
        if not callable(encoder):
            raise SettingsError(
                f"encoder must be a function from sentences to word vectors, not {encoder!r:.60}; "
                "for a name or a folder, pass align_plugin.adapters.encoder.Encoder(name)"
            )
        return cls(encoder, factors.split("|") if factors else None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Embedder, (self.encode, self._factors)

    @property
    def name(self) -> str:
        """What a model records."""
        for attribute in ("name", "__qualname__"):
            if name := getattr(self.encode, attribute, None):
                return str(name)
        return type(self.encode).__qualname__

    def matches(self, recorded: str) -> bool:
        """Whether this is the encoder that a model records. An encoder may judge that itself."""
        matches = getattr(self.encode, "matches", None)
        return recorded == self.name or bool(matches and matches(recorded))

    def words(self, side: Side, spellings: Strings, pair: int) -> list[str]:
        """Return a sentence as the encoder is to see it."""
        start, stop = side.offsets[pair : pair + 2]
        tokens = spellings.take(side.ids[start:stop]).tolist()
        if not self._factors:
            return tokens
        parts = (
            token.split(FACTOR_SEPARATOR if FACTOR_SEPARATOR in token else "|") for token in tokens
        )
        size, place = len(self._factors), self._factors.index("word")
        return [
            each[place] if len(each) == size else token
            for token, each in zip(tokens, parts, strict=True)
        ]

    def vectors(self, sentences: list[list[str]]) -> list[Floats]:
        """Call the encoder, and check its result."""
        found = self.encode(sentences)
        try:
            vectors = [np.asarray(each, np.float32) for each in found]
            wanted = [(len(words), vectors[0].shape[1]) for words in sentences]
            if [each.shape for each in vectors] == wanted:
                return vectors
        except (TypeError, ValueError, IndexError):
            pass
        raise InputError(
            f"the encoder {self.name} must return one (words, dimensions) array for each sentence"
        )

    def _encode_pairs(self, texts: list[list[list[str]]]) -> list[Bytes]:
        vectors = self.vectors([side for text in texts for side in text])
        matrices = map(cosines, vectors[::2], vectors[1::2])
        return [levels_of(matrix, (len(matrix), matrix.shape[1])) for matrix in matrices]

    def _fill(
        self, block: Block, pairs: Longs, store: LevelStore, done: Callable[[int], None]
    ) -> Shard:
        """Add the prior of those of the pairs that have none, and keep new ones in the store."""
        singly = store is self._recent_singly
        shard, levels = block.shard, block.shard.levels()
        tokens = np.cumsum((shard.source.lengths + shard.target.lengths)[pairs])
        parts = np.arange(len(pairs)) if singly else tokens // TOKENS_AT_ONCE
        for start, stop in pairwise([*np.flatnonzero(np.diff(parts, prepend=-1)), len(pairs)]):
            texts, keys = {}, {}
            for pair in pairs[start:stop].tolist():
                if levels[pair] is None:
                    text = [self.words(side, spellings, pair) for side, spellings in block.sides]
                    keys[pair] = _key(text)
                    texts[keys[pair]] = text
            if singly:
                found = store.find(list(texts))
            else:
                found = self._kept.find(list(texts)) | self._recent.find(list(texts))
            if new := [key for key in texts if key not in found]:
                made = dict(zip(new, self._encode_pairs([texts[key] for key in new]), strict=True))
                found |= made
                store.add(made)
            for pair, key in keys.items():
                levels[pair] = found[key]
            done(stop - start)
        return shard._replace(prior=Prior.of(levels))

    def block(self, block: Block, singly: bool) -> Block:
        """Return a block with priors. ``singly``, not even rounding depends on other pairs."""
        with self._lock:
            if self._recent.size > _RECENT_BYTES:
                self._recent = LevelStore()
            if self._recent_singly.size > _RECENT_BYTES:
                self._recent_singly = LevelStore()
            store = self._recent_singly if singly else self._recent
            pairs = np.flatnonzero(block.shard.cells)
            shard = self._fill(block, pairs, store, lambda _: None)
        return block._replace(shard=shard)

    def corpus(
        self, corpus: EncodedCorpus, sample: Sample, progress: bool, keep: bool = False
    ) -> EncodedCorpus:
        """Return a corpus with priors. With ``keep``, they serve for its pairs in any form."""
        with self._lock:
            made = self._corpora.get(corpus)
            if not made or made[0] != sample:
                made = sample, self._corpus(corpus, sample, progress, keep)
                self._corpora[corpus] = made
            return made[1]

    def _corpus(
        self, corpus: EncodedCorpus, sample: Sample, progress: bool, keep: bool
    ) -> EncodedCorpus:
        result = copy.copy(corpus)
        result.shards = Spool(corpus.temp_dir)
        result.prior_cells = 0
        store = self._kept if keep else LevelStore()
        store.folder = corpus.temp_dir
        total = sum(len(sample.choose(shard, corpus.pairs)) for shard in corpus.shards)
        with Progress("encoding", total, progress) as bar:
            for block in corpus.blocks():
                pairs = sample.choose(block.shard, corpus.pairs)
                shard = self._fill(block, pairs, store, bar.advance)
                result.shards.append(shard)
                result.prior_cells += len(shard.prior.levels) if shard.prior else 0
        return result


def _key(text: list[list[str]]) -> int:
    return int.from_bytes(
        hashlib.blake2b(ascii(text).encode(), digest_size=8).digest(), signed=True
    )
