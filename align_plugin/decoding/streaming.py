"""Runs a decoding function over pairs of any origin, lazily and in order."""

import dataclasses
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from align_plugin.backend import Backend
from align_plugin.corpus.embedding import Embedder
from align_plugin.corpus.encoded import EncodedCorpus
from align_plugin.corpus.reading import Feed, map_blocks
from align_plugin.corpus.shard import Block, Shard
from align_plugin.errors import AlignWarning
from align_plugin.inference.engine import Engine
from align_plugin.inference.regularisation import warn_capped
from align_plugin.model.config import Config
from align_plugin.model.descriptions import describe_sides
from align_plugin.model.factors import locating
from align_plugin.model.model import Model
from align_plugin.progress import Progress
from align_plugin.settings import Settings, resolve

from .classifying import WordTables, word_tables
from .decoder import Decoder

T = TypeVar("T")
Function = Callable[[Decoder, Shard], tuple[T, int]]


@dataclass(eq=False)
class Trained:
    """A model, and the tables for decoding with it once they are needed."""

    model: Model
    _engine: Engine | None = None
    _noted: bool = False
    _tables: WordTables | None = None
    _plain: "Trained | None" = None

    def configured(self, config: Config) -> "Trained":
        """Return a copy that decodes in another way, and shares the tables."""
        engine = dataclasses.replace(self._engine, config=config) if self._engine else None
        return Trained(
            dataclasses.replace(self.model, config=config), engine, self._noted, self._tables
        )

    def with_model(self, model: Model) -> "Trained":
        """Return a copy whose model differs only in its classifier."""
        return Trained(model, self._engine, self._noted, self._tables)

    def without_classifier(self) -> "Trained":
        """Return a copy that has no tuned classifier, and uses none by default."""
        by_default = self.model.config.recipe.decode == "classifier"
        if not (by_default or self.model.is_tuned):
            return self
        if self._plain is None:  # kept, since it may build tables of its own
            self._plain = self.with_model(self.model.untuned())
            if by_default:
                self._plain = self._plain.with_recipe(decode="soft-union")
        return self._plain

    def with_recipe(self, **changes: Any) -> "Trained":
        """Return a copy with other values for those fields of the recipe that decoding reads."""
        config = self.model.config
        recipe = dataclasses.replace(config.recipe, **changes)
        return self.configured(resolve(Settings(**config.given), recipe))

    def note_encoder(self, embedder: Embedder | None) -> None:
        """Say once if the model was trained with another encoder than the one in use."""
        recorded = self.model.encoder
        if recorded is None or self._noted:
            return
        if embedder is None or not embedder.matches(recorded):
            used = embedder.name if embedder else "none"
            self._noted = True
            warnings.warn(
                f"this model was trained with the encoder {self.model.encoder}, and is used with "
                f"{used}; that works, but new text aligns best with the same --encoder",
                AlignWarning,
                stacklevel=5,
            )

    def engine(self, threads: int) -> Engine:
        if self._engine is None:
            self._engine = Engine.of(self.model, threads)
        return self._engine

    def _decoder(self, engine: Engine, block: Block, threads: int = 1) -> Decoder:
        words = describe_sides(
            self.model, (block.source_spellings, block.target_spellings), threads
        )
        decoder = Decoder(engine, words, legacy_classifier=self.model.legacy_classifier)
        if self.model.config.decode != "classifier":
            return decoder
        if self._tables is None:
            self._tables = word_tables(self.model, engine)
        return decoder._replace(classifier=self.model.classifier_in_use, tables=self._tables)

    def one(self, function: Function[T], block: Block, threads: int) -> T:
        """Return the result for one block."""
        result, capped = function(self._decoder(self.engine(threads), block), block.shard)
        warn_capped(capped, self.model.config.solver)
        return result

    def many(
        self, function: Function[T], pairs: Feed | EncodedCorpus, backend: Backend, progress: bool
    ) -> Iterator[tuple[Block, T]]:
        """Yield each block with its result. Only an encoded corpus is handed to the backend."""
        engine = self.engine(backend.threads)

        def on_block(block: Block) -> tuple[Block, tuple[T, int]]:
            with locating(pairs.locate, [block]):
                return block, function(self._decoder(engine, block), block.shard)

        results: Iterator[tuple[Block, tuple[T, int]]]
        total, capped = None, 0
        if isinstance(pairs, Feed):
            results = map_blocks(pairs, on_block, backend.threads)
        elif pairs.pairs:
            total = pairs.pairs
            with locating(pairs.locate, pairs.blocks()):
                decoder = self._decoder(engine, next(pairs.blocks()), backend.threads)
            results = zip(pairs.blocks(), backend.map(function, decoder, pairs.shards), strict=True)
        else:
            return
        with Progress("aligning", total, progress) as bar:
            for block, (result, short) in results:
                capped += short
                bar.advance(block.shard.size)
                yield block, result
        warn_capped(capped, self.model.config.solver)
