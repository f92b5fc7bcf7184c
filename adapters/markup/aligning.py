"""Gets the links of texts whose spans are to be placed, training on them if need be."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from align_plugin import MAX_TOKENS, Aligner, AlignWarning, Corpus, SettingsError

from ..disk_list import DiskList
from ..text import PairTokenizer
from .paragraphs import sentence_starts, sentences
from .scoring import Scorer
from .words import Words

T = TypeVar("T")
Case = tuple[T, tuple[Words, Words], bool]
"""Anything, its source and target, and whether it needs their links."""
Linked = tuple[T, tuple[Words, Words], Scorer | None]
Train = Callable[[Iterable[Any]], tuple[Aligner, Iterable[Any]]]
"""From pairs of token lists to an aligner that is trained on them, and the pairs, read once."""

_CHUNK = 1024
_ENOUGH = 10
"""So many paragraphs train a rough model, which finds the sentences for the real one."""


def with_model(cases: Iterable[Case[T]], aligner: Aligner) -> Iterator[Linked[T]]:
    """Align only the cases that need it, a chunk at a time."""
    numbered = enumerate(cases, 1)
    while chunk := list(islice(numbered, _CHUNK)):
        wanted = {n: words for n, (_, words, needed) in chunk if needed and _fits(words, n)}
        pairs = [(source.tokens, target.tokens) for source, target in wanted.values()]
        posteriors = aligner.posteriors_many(pairs)
        for n, (item, words, _) in chunk:
            yield item, words, Scorer(*words, next(posteriors)) if n in wanted else None


def _fits(words: tuple[Words, Words], number: int | None = None) -> bool:
    shortest, longest = sorted(len(side.tokens) for side in words)
    if longest > MAX_TOKENS and number:
        warnings.warn(
            f"pair {number}: {longest} tokens on one side is over the limit of {MAX_TOKENS}, "
            "so nothing is placed; split it into paragraphs",
            AlignWarning,
            stacklevel=2,
        )
    return shortest > 0 and longest <= MAX_TOKENS


def with_training(
    cases: Iterable[Case[T]],
    train: Train,
    folder: str | None = None,
    threads: int | None = None,
    encoded: bool = False,
) -> Iterator[Linked[T]]:
    """Train on all cases, which meanwhile wait in a temporary file in ``folder``.

    If they are to be ``encoded``, whole paragraphs align well enough to learn from too.
    """

    stored: DiskList[Case[T]] = DiskList(folder=folder)
    further_sentences = 0
    for case in cases:
        stored.append(case)
        _, (source, _), _ = case
        further_sentences += len(sentence_starts(source))

    def cut_up(corpus: Corpus) -> Iterator[Any]:
        rough = Aligner(threads=threads).fit(corpus, temp_dir=folder).posteriors_many(corpus)
        for (_, (source, target), _), posteriors in zip(stored, rough, strict=True):
            if _fits((source, target)):
                yield from sentences(source, target, Scorer(source, target, posteriors))
                if encoded:
                    yield source.tokens, target.tokens

    pairs = ((source.tokens, target.tokens) for _, (source, target), _ in stored)
    if further_sentences >= len(stored) >= _ENOUGH:
        aligner, _ = train(cut_up(Corpus(pairs, temp_dir=folder, threads=threads)))
        yield from with_model(stored, aligner)
    elif len(stored):
        aligner, corpus = train(pairs)
        for posteriors, case in zip(aligner.posteriors_many(corpus), stored, strict=True):
            item, words, needed = case
            scorer = Scorer(words[0], words[1], posteriors) if needed and _fits(words) else None
            yield item, words, scorer


def linked(
    cases: Iterable[Case[T]], aligner: Aligner | None, *, alone: bool
) -> Iterator[Linked[T]]:
    """Align for a caller in Python. Unless a pair is ``alone``, an untrained aligner is trained."""
    if aligner is not None and (aligner.is_trained or alone):
        return with_model(cases, aligner)

    fresh = (aligner or Aligner()).with_options()

    def train(pairs: Iterable[Any]) -> tuple[Aligner, Corpus]:
        corpus = Corpus(pairs, threads=fresh.threads)
        return fresh.fit(corpus), corpus

    return with_training(cases, train, threads=fresh.threads, encoded=fresh.encoder is not None)


def choose_tokenizer(given: PairTokenizer | None, aligner: Aligner | None) -> PairTokenizer:
    """Check a caller's arguments. Return the given tokeniser, the model's, or one for spaces."""
    if not isinstance(aligner, Aligner | None):
        raise SettingsError(f"aligner must be an Aligner, not {aligner!r:.60}; use Aligner.load")
    if not isinstance(given, PairTokenizer | None):
        raise SettingsError(
            f"tokenizer must be like adapters.text.PairTokenizer('en', 'de'), not {given!r:.60}"
        )
    return given or _recorded(aligner.settings.tokenization if aligner else None)


@lru_cache(16)
def _recorded(tokenization: str | None) -> PairTokenizer:
    return PairTokenizer.of(Aligner(tokenization=tokenization)) or PairTokenizer("none", "none")
