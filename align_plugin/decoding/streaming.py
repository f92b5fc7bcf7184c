"""Runs a decoding function over pairs of any origin, lazily and in order."""

import warnings
from collections.abc import Callable, Iterator
from typing import TypeVar

from align_plugin.backend import Backend
from align_plugin.corpus.corpus import Corpus
from align_plugin.corpus.reading import Reader, map_blocks
from align_plugin.corpus.shard import Block, Shard
from align_plugin.corpus.text import ParallelText
from align_plugin.errors import AlignWarning
from align_plugin.inference.engine import Engine
from align_plugin.inference.projection import warn_capped
from align_plugin.model.factors import locating
from align_plugin.model.model import Model
from align_plugin.progress import Progress

from .decoder import Decoder

T = TypeVar("T")
Function = Callable[[Decoder, Shard], tuple[T, int]]


def decoder_for(model: Model, engine: Engine, block: Block) -> Decoder:
    """Describe a block's tokens."""
    source = model.source.describe(block.source_spellings)
    return Decoder(
        engine, (source, model.target.describe(block.target_spellings)), model.classifier
    )


def stream(
    function: Function[T],
    model: Model,
    engine: Engine,
    reader: Reader,
    backend: Backend,
    progress: bool,
) -> Iterator[tuple[Block, T]]:
    """Yield each block with its result. Only a ``Corpus`` is handed to the backend."""

    def on_block(block: Block) -> tuple[Block, tuple[T, int]]:
        with locating(reader, [block]):
            return block, function(decoder_for(model, engine, block), block.shard)

    results: Iterator[tuple[Block, tuple[T, int]]]
    total, capped, empty = None, 0, True
    if not isinstance(reader, Corpus):
        results = map_blocks(reader, on_block, backend.threads)
    elif total := len(reader):
        with locating(reader, reader._blocks()):
            decoder = decoder_for(model, engine, next(reader._blocks()))
        results = zip(reader._blocks(), backend.map(function, decoder, reader._shards), strict=True)
    else:
        return
    with Progress("aligning", total, progress) as bar:
        for block, (result, short) in results:
            capped, empty = capped + short, False
            bar.advance(block.shard.size)
            yield block, result
    warn_capped(capped, engine.settings)
    if empty and isinstance(reader, ParallelText):
        message = f"{reader.name}: there are no pairs to align; check that this is the right input"
        warnings.warn(message, AlignWarning, stacklevel=2)
