"""OpusFilter's WordAlignFilter, with this aligner in place of eflomal."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from itertools import repeat
from pathlib import Path
from typing import Any

from align_plugin import MAX_TOKENS, Aligner, Corpus, InputError, SettingsError
from align_plugin.evaluation import judge_pairs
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
        return str  # leaves the text as it is
    module = import_module("opusfilter.tokenization")
    tokenize: Callable[[str], str] = module.get_tokenize(specification)
    return tokenize


def _log_ratios(aligner: Aligner, corpus: Corpus) -> Iterator[list[float]]:
    """Yield the forward and the reverse log ratio of each pair."""
    for batch in aligner.align_batches(corpus):
        if batch.scores is not None:
            yield from batch.scores.tolist()


class WordAlignFilter:
    """Accepts a pair if each side is likely enough given the other.

    A pair has a forward and a reverse score, which must be below ``src_threshold`` and
    ``tgt_threshold``. Each is minus the log ratio, per generated token, of the likelihood given the
    other side to that from word frequencies alone.

    The model comes from ``priors`` or from ``model_file``. With neither, it is trained on the pairs
    of each call.

    With ``strictness``, it decides as ``align-plugin filter`` does, by comparing the pairs of each
    call. A pair's only score is then its doubt, and the thresholds have no effect.

    Args:
        src_threshold: The forward score must be below this.
        tgt_threshold: The reverse score must be below this.
        priors: A file of priors in eflomal's format.
        model_file: A model that this aligner saved.
        strictness: 1 to decide without thresholds; more removes more pairs.
        model: eflomal's number of a model, which has no effect.
        src_tokenizer: OpusFilter's specification of a tokeniser for the source, such as
            ``["moses", "en"]``. Without one, the text is split at white space.
        tgt_tokenizer: The same for the target.
        score_for_empty: Both scores of a pair whose two sides are empty.
        name: The filter's name in OpusFilter's scores.
        workdir: The folder that ``priors`` and ``model_file`` are relative to.

    Raises:
        InputError: If the priors cannot be read, or link no two words.
        ModelError: If ``model_file`` cannot be loaded.
        SettingsError: If both ``priors`` and ``model_file`` are given, or ``model`` is not a
            whole number.

    Example:
        >>> Aligner().fit(ParallelText("corpus.txt")).save("en-fr.model")
        >>> pairs = [
        ...     ("the black cat drinks milk .", "le chat noir boit du lait ."),
        ...     ("the black cat drinks milk .", ""),
        ... ]
        >>> list(WordAlignFilter(model_file="en-fr.model").decisions(pairs))
        [True, False]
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
        strictness: float | None = None,
        model: int = 3,
        src_tokenizer: Any = None,
        tgt_tokenizer: Any = None,
        score_for_empty: float = -100,
        name: str | None = None,
        workdir: str = "",
    ) -> None:
        if not isinstance(model, int):
            raise SettingsError(f"model is eflomal's number; give {model!r:.60} as model_file")
        if strictness is not None and not (
            isinstance(strictness, int | float) and 0.1 <= strictness <= 10
        ):
            raise SettingsError(f"strictness must be a number from 0.1 to 10, not {strictness!r}")
        if priors and model_file:
            raise SettingsError("give either priors or model_file")
        self.name = name
        self._thresholds = src_threshold, tgt_threshold
        self._strictness = strictness
        self._empty = score_for_empty
        self._tokenizers = _tokenizer(src_tokenizer), _tokenizer(tgt_tokenizer)
        self._aligner: Aligner | None = None
        if model_file:
            self._aligner = Aligner.load(Path(workdir, model_file), threads=threads())
        elif priors:
            path = str(Path(workdir, priors))
            parsed = parse_priors(Named(path, read_lines(path)))
            self._aligner = model_of_priors(parsed, threads())
            if self._aligner is None:
                raise InputError("these priors link no two words; make them again", path)

    def score(self, pairs: Iterable[Segments]) -> Iterator[list[float]]:
        """Score pairs. All of them are read before the first is scored.

        Args:
            pairs: Each is a source and a target segment.

        Yields:
            The forward and the reverse score of each pair. Lower is better. Both are 100 if only
            one side is empty, or a side has more than ``MAX_TOKENS`` tokens. With ``strictness``,
            the pair's doubt alone.

        Raises:
            InputError: If a pair does not have exactly two segments.
        """
        corpus = Corpus(map(self._tokens, pairs), threads=threads())
        aligner = None
        if can_train(corpus):
            aligner = self._aligner or Aligner(threads=threads()).fit(corpus)
        if self._strictness is None:
            yield from self._both_scores(aligner, corpus)
        elif aligner is None:
            yield from ([_UNALIGNABLE] for _ in range(len(corpus)))
        else:
            yield from ([verdict.doubt] for verdict in judge_pairs(aligner, corpus))

    def _both_scores(self, aligner: Aligner | None, corpus: Corpus) -> Iterator[list[float]]:
        # If no pair can be aligned, none of the log ratios is looked at.
        log_ratios: Iterable[Any] = _log_ratios(aligner, corpus) if aligner else repeat(None)
        for (source, target), ratios in zip(corpus, log_ratios, strict=False):
            if not source and not target:
                yield [self._empty, self._empty]
            elif 0 < len(source) <= MAX_TOKENS and 0 < len(target) <= MAX_TOKENS:
                forward, reverse = ratios
                yield [-forward / len(target), -reverse / len(source)]
            else:
                yield [_UNALIGNABLE, _UNALIGNABLE]

    def accept(self, score: Sequence[float]) -> bool:
        """Decide on a pair by its scores.

        Args:
            score: What ``score`` gave for it.

        Returns:
            Whether each is below its threshold, so that the pair is kept.
        """
        if self._strictness is not None:
            return score[0] * self._strictness <= 1
        return all(
            value < threshold for value, threshold in zip(score, self._thresholds, strict=True)
        )

    def decisions(self, pairs: Iterable[Segments]) -> Iterator[bool]:
        """Score pairs and decide on each.

        Args:
            pairs: Each is a source and a target segment.

        Returns:
            An iterator that tells whether each pair is kept.

        Raises:
            InputError: If a pair does not have exactly two segments.
        """
        return map(self.accept, self.score(pairs))

    def filter(self, pairs: Iterable[Segments]) -> Iterator[Segments]:
        """Select the pairs that are kept.

        Args:
            pairs: Each is a source and a target segment.

        Returns:
            An iterator of the accepted pairs, in order.

        Raises:
            InputError: If a pair does not have exactly two segments.
            OutputError: If the temporary file for the pairs cannot be written.
        """
        return self._select(pairs, wanted=True)

    def filterfalse(self, pairs: Iterable[Segments]) -> Iterator[Segments]:
        """Select the pairs that are not kept.

        Args:
            pairs: Each is a source and a target segment.

        Returns:
            An iterator of the rejected pairs, in order.

        Raises:
            InputError: If a pair does not have exactly two segments.
            OutputError: If the temporary file for the pairs cannot be written.
        """
        return self._select(pairs, wanted=False)

    def _tokens(self, pair: Segments) -> tuple[list[str], list[str]]:
        if len(pair) != 2:
            raise InputError(f"WordAlignFilter takes two inputs, not {len(pair)}")
        tokenize_source, tokenize_target = self._tokenizers
        return tokenize_source(pair[0]).split(), tokenize_target(pair[1]).split()

    def _select(self, pairs: Iterable[Segments], *, wanted: bool) -> Iterator[Segments]:
        """All pairs are read before the first is decided, so they wait in a file."""
        stored = DiskList(pairs)
        for kept, pair in zip(self.decisions(stored), stored, strict=True):
            if kept == wanted:
                yield pair
