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
        wanted = set()
        pairs = []
        for number, (_, (source, target), needs_links) in chunk:
            if needs_links and _fits(source, target, warn_as_pair=number):
                wanted.add(number)
                pairs.append((source.tokens, target.tokens))
        posteriors = aligner.posteriors_many(pairs)
        for number, (item, (source, target), _) in chunk:
            scorer = Scorer(source, target, next(posteriors)) if number in wanted else None
            yield item, (source, target), scorer


def _fits(source: Words, target: Words, *, warn_as_pair: int | None = None) -> bool:
    """Return whether a pair can be aligned. Given its number, warn if it is too long."""
    shortest, longest = sorted([len(source.tokens), len(target.tokens)])
    if longest > MAX_TOKENS and warn_as_pair is not None:
        warnings.warn(
            f"pair {warn_as_pair}: {longest} tokens on one side is over the limit of {MAX_TOKENS}, "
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
        rough = Aligner(threads=threads).fit(corpus, temp_dir=folder)
        for case, posteriors in zip(stored, rough.posteriors_many(corpus), strict=True):
            _, (source, target), _ = case
            if _fits(source, target):
                yield from sentences(source, target, Scorer(source, target, posteriors))
                if encoded:
                    yield source.tokens, target.tokens

    pairs = ((source.tokens, target.tokens) for _, (source, target), _ in stored)
    are_paragraphs = further_sentences >= len(stored)
    if are_paragraphs and len(stored) >= _ENOUGH:
        paragraphs = Corpus(pairs, temp_dir=folder, threads=threads)
        aligner, _ = train(cut_up(paragraphs))
        yield from with_model(stored, aligner)
    elif len(stored) > 0:
        aligner, corpus = train(pairs)
        for posteriors, case in zip(aligner.posteriors_many(corpus), stored, strict=True):
            item, (source, target), needs_links = case
            scorer = None
            if needs_links and _fits(source, target):
                scorer = Scorer(source, target, posteriors)
            yield item, (source, target), scorer


def linked(
    cases: Iterable[Case[T]], aligner: Aligner | None, *, alone: bool
) -> Iterator[Linked[T]]:
    """Align for a caller in Python. Unless a pair is ``alone``, an untrained aligner is trained."""
    if aligner is not None and (aligner.is_trained or alone):
        return with_model(cases, aligner)

    # A copy is trained, so that the caller's aligner stays as it is.
    fresh = Aligner() if aligner is None else aligner.with_options()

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
    if given is not None:
        return given
    return _recorded(None if aligner is None else aligner.settings.tokenization)


@lru_cache(maxsize=16)
def _recorded(tokenization: str | None) -> PairTokenizer:
    tokenizer = PairTokenizer.of(Aligner(tokenization=tokenization))
    return PairTokenizer("none", "none") if tokenizer is None else tokenizer
