"""Warnings about unalignable pairs, text that is not tokenised, and lines out of step."""

import re
import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from align_plugin.errors import AlignWarning
from align_plugin.kernels.layout import MAX_TOKENS, Longs
from align_plugin.strings import Strings

from .misalignment import MisalignmentDetector
from .shard import Block, Side

_NAMED_EMPTY, _NAMED_LONG = 5, 20
_INSPECTED = 200
_SYMPTOMS = {
    re.compile(r"[^\W\d]{2}[.?!]$"): (
        "looks untokenised, since sentences end in a word and its punctuation; "
        "pass --tokenize, or put spaces around punctuation"
    ),
    re.compile(
        "[\u3001-\u30ff\u3400-\u9fff\uff0c]{8}|[\u3041-\u30ff\u3400-\u9fff]{2}[\u3002\uff01\uff1f]$"
        "|[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]{16}"
    ): (
        "seems to be Chinese, Japanese, Khmer, Lao, Burmese or Thai without spaces; "
        "pass --tokenize, or segment it into words first"
    ),
}


def _warn(message: str) -> None:
    warnings.warn(message, AlignWarning, stacklevel=3)


def warn_too_long(place: str, tokens: int) -> None:
    """Say that a pair is over the length limit."""
    _warn(
        f"{place}: {tokens} tokens on one side is over the limit of {MAX_TOKENS}, "
        "so the pair is left unaligned; split it into sentences"
    )


def check_tokenization(recorded: str | None, used: str | None) -> None:
    """Warn if text was tokenised in another way than a model's training text."""
    if used and recorded not in (None, used):
        warnings.warn(
            f"the model's text was tokenised as {recorded!r}, but this text is as {used!r}; "
            "tokenise both alike, or links will be worse",
            AlignWarning,
            stacklevel=5,
        )


def _sizes(side: Side, spellings: Strings) -> Longs:
    """Return the bytes of each sentence, with a space after each token."""
    sizes = np.diff(spellings.offsets)
    totals = np.add.reduceat(np.append(sizes.take(side.ids), 0), side.offsets[:-1])
    return np.where(side.lengths > 0, totals, 0)


class Inspector:
    """Looks at each block of a text in turn.

    ``locate`` names the place of a pair. Text that is ``tokenised`` on reading is not
    suspected of lacking that.
    """

    def __init__(self, name: str, locate: Callable[[int], str], tokenised: bool) -> None:
        self._name, self._locate, self._tokenised = name, locate, tokenised
        self._detector = MisalignmentDetector()
        self._empty: list[int] = []
        self._empties = self._too_long = 0
        self._last_tokens: tuple[list[str], list[str]] = [], []

    def compare_lengths(self, block: Block) -> None:
        """Look for lines out of step. This warns of nothing yet, so any thread may call it."""
        shard = block.shard
        steps = np.diff(shard.source.lengths + shard.target.lengths)
        # Sorting by both sides' length together removes the correlation that is looked for.
        is_sorted = len(steps) > _INSPECTED and steps.min() * steps.max() >= 0
        if is_sorted:
            self._detector.skip(shard.size)
        else:
            source, target = block.sides
            self._detector.add(_sizes(*source), _sizes(*target))

    def inspect(self, block: Block) -> None:
        """Look for pairs that cannot be aligned, and for text that is not tokenised."""
        shard = block.shard
        skipped = np.flatnonzero(shard.cells == 0)
        longest = np.maximum(shard.source.lengths, shard.target.lengths)[skipped]
        for pair, tokens in zip((skipped + shard.first).tolist(), longest.tolist(), strict=True):
            if tokens <= MAX_TOKENS:
                self._empties += 1
                if self._empties <= _NAMED_EMPTY:
                    self._empty.append(pair)
            else:
                self._too_long += 1
                if self._too_long <= _NAMED_LONG:
                    warn_too_long(self._locate(pair), tokens)
        if shard.first < _INSPECTED and not self._tokenised:
            for (side, spellings), last in zip(block.sides, self._last_tokens, strict=True):
                spans = pairwise(side.offsets[: _INSPECTED + 1].tolist())
                last += [
                    spellings[side.ids[stop - 1]][-40:] for start, stop in spans if stop > start
                ]
            if shard.first + shard.size >= _INSPECTED:
                self._judge_tokens()

    def _judge_tokens(self) -> None:
        for symptom, advice in _SYMPTOMS.items():
            sides = [
                side
                for side, last in zip(("source", "target"), self._last_tokens, strict=True)
                if sum(bool(symptom.search(token)) for token in last) >= max(0.3 * len(last), 1)
            ]
            if sides:
                _warn(f"{self._name}: the {' and '.join(sides)} text {advice}")
        self._last_tokens = [], []

    def finish(self) -> None:
        self._judge_tokens()
        if misalignment := self._detector.finish():
            _warn(
                f"near {self._locate(misalignment.start)}, the sides stop looking like "
                f"translations of each other (about {misalignment.pairs} pairs in all); "
                "look there for a lost or added line, or pair the two sides anew with "
                "'align-plugin sentences --split lines'"
            )
        if self._too_long > _NAMED_LONG:
            _warn(f"in all, {self._too_long} pairs were too long and were left unaligned")
        if self._empties:
            count = self._empties
            pairs = (
                "1 pair has an empty side and is"
                if count == 1
                else f"{count} pairs have an empty side and are"
            )
            more = [str(pair + 1) for pair in self._empty[1:]]
            if count > _NAMED_EMPTY:
                more.append("...")
            _warn(f"{pairs} left unaligned: {', '.join([self._locate(self._empty[0]), *more])}")
