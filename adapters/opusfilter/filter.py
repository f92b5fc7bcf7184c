"""OpusFilter's WordAlignFilter, with this aligner in place of eflomal."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from align_plugin import MAX_TOKENS, Aligner, Corpus, InputError, SettingsError
from align_plugin.files import read_lines

from ..disk_list import DiskList
from ..stand_ins.eflomal_priors import model_of_priors, parse_priors
from ..stand_ins.eflomal_results import can_train
from ..stand_ins.lines import Named
from ..stand_ins.threads import threads

Segments = Sequence[str]

_UNALIGNABLE = 100.0
"""Worse than any real score, and finite, as JSON and OpusFilter's classifiers need."""


def _tokenizer(specification: Any) -> Callable[[str], str]:
    if not specification:
        return str
    module = import_module("opusfilter.tokenization")
    tokenize: Callable[[str], str] = module.get_tokenize(specification)
    return tokenize


class WordAlignFilter:
    """Accepts a pair if each side is likely enough given the other.

    A pair has a forward and a reverse score, which must be below ``src_threshold`` and
    ``tgt_threshold``. Each is minus the log ratio, per generated token, of the likelihood given the
    other side to that from word frequencies alone.

    The model comes from eflomal's ``priors`` or from ``model_file``, both under ``workdir``. With
    neither, it is trained on the pairs of each call. eflomal's ``model`` has no effect.
    """

    # OpusFilter asks for no base class, so this module can be imported without it.
    score_direction = "clean_low"
    accept_threshold = math.inf
    reject_threshold = -math.inf

    def __init__(
        self,
        *,
        src_threshold: float = 0,
        tgt_threshold: float = 0,
        priors: str | None = None,
        model_file: str | None = None,
        model: int = 3,
        src_tokenizer: Any = None,
        tgt_tokenizer: Any = None,
        score_for_empty: float = -100,
        name: str | None = None,
        workdir: str = "",
    ) -> None:
        if not isinstance(model, int):
            raise SettingsError(f"model is eflomal's number; give {model!r:.60} as model_file")
        if priors and model_file:
            raise SettingsError("give either priors or model_file")
        self.name, self._thresholds = name, (src_threshold, tgt_threshold)
        self._empty = score_for_empty
        self._tokenizers = _tokenizer(src_tokenizer), _tokenizer(tgt_tokenizer)
        self._aligner: Aligner | None = None
        if model_file:
            self._aligner = Aligner.load(Path(workdir, model_file), threads=threads())
        elif priors:
            path = str(Path(workdir, priors))
            self._aligner = model_of_priors(parse_priors(Named(path, read_lines(path))), threads())
            if self._aligner is None:
                raise InputError("these priors link no two words; make them again", path)

    def score(self, pairs: Iterable[Segments]) -> Iterator[list[float]]:
        """Yield the forward and the reverse score of each pair. Lower is better."""
        corpus = Corpus(map(self._tokens, pairs), threads=threads())
        found: Iterable[Any] = repeat(None)
        if can_train(corpus):
            aligner = self._aligner or Aligner(threads=threads()).fit(corpus)
            found = chain.from_iterable(
                batch.scores.tolist()
                for batch in aligner.align_batches(corpus)
                if batch.scores is not None
            )
        for (source, target), logs in zip(corpus, found, strict=False):
            if not source and not target:
                yield [self._empty] * 2
            elif all(0 < len(side) <= MAX_TOKENS for side in (source, target)):
                yield [-logs[0] / len(target), -logs[1] / len(source)]
            else:
                yield [_UNALIGNABLE] * 2

    def accept(self, score: Sequence[float]) -> bool:
        """Whether a pair with these scores is kept."""
        return all(each < most for each, most in zip(score, self._thresholds, strict=True))

    def decisions(self, pairs: Iterable[Segments]) -> Iterator[bool]:
        """Yield whether each pair is kept."""
        return map(self.accept, self.score(pairs))

    def filter(self, pairs: Iterable[Segments]) -> Iterator[Segments]:
        """Yield the pairs that are kept."""
        return self._select(pairs, True)

    def filterfalse(self, pairs: Iterable[Segments]) -> Iterator[Segments]:
        """Yield the pairs that are not kept."""
        return self._select(pairs, False)

    def _tokens(self, pair: Segments) -> tuple[list[str], list[str]]:
        if len(pair) != 2:
            raise InputError(f"WordAlignFilter takes two inputs, not {len(pair)}")
        return self._tokenizers[0](pair[0]).split(), self._tokenizers[1](pair[1]).split()

    def _select(self, pairs: Iterable[Segments], wanted: bool) -> Iterator[Segments]:
        """All pairs are read before the first is decided, so they wait in a file."""
        stored = DiskList(pairs)
        for kept, pair in zip(self.decisions(stored), stored, strict=True):
            if kept == wanted:
                yield pair
