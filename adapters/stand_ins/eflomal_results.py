"""Trains, and writes the four files that eflomal can write."""

import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from align_plugin import MAX_TOKENS, Aligner, AlignWarning, Corpus

from . import directions
from .eflomal_priors import Priors, model_of_priors
from .frequencies import Frequencies
from .in_place import open_in_place
from .threads import threads

Paths = Sequence[str | None]


def _trained(corpus: Corpus, priors: Priors | None, progress: bool) -> Aligner:
    """Train on a corpus, adding to the counts of any priors."""
    aligner = priors and model_of_priors(priors, threads())
    if priors and not aligner:
        message = "the priors link no two words, so they are not used; check their LEX lines"
        warnings.warn(message, AlignWarning, stacklevel=4)
    aligner = aligner or Aligner(threads=threads())
    aligner.progress = progress
    return aligner.fit(corpus, warm_start=aligner.is_trained)


def can_train(corpus: Corpus) -> bool:
    """Whether any pair can be aligned."""
    return any(all(0 < len(side) <= MAX_TOKENS for side in pair) for pair in corpus)


def write_nothing_found(size: int, links: Paths, scores: Paths) -> None:
    """Write the results for so many pairs that cannot be aligned."""
    named = zip([*links, *scores], [b"\n", b"\n", b"inf\n", b"inf\n"], strict=True)
    contents = {path: line * size for path, line in named if path}
    with open_in_place(list(contents)) as files:
        for file, content in zip(files, contents.values(), strict=True):
            file.write(content)


def _generated(corpus: Corpus, priors: Priors | None, reverse: bool) -> Frequencies:
    """The model's word frequencies, to which its scores are relative, include the priors'."""
    counts: Counter[str] = Counter(chain.from_iterable(pair[not reverse] for pair in corpus))
    for source, target, count in priors.words if priors else ():
        counts.update({source if reverse else target: count})
    return Frequencies.of_counts(+counts)


def write(
    corpus: Corpus, priors: Priors | None, links: Paths, scores: Paths, progress: bool
) -> None:
    """``links`` and ``scores`` each have the forward and the reverse file, or None."""
    aligner = _trained(corpus, priors, progress)
    with open_in_place([path for path in (*links, *scores) if path]) as opened:
        files = iter(opened)
        linked = {bool(reverse): next(files) for reverse, path in enumerate(links) if path}
        scored = {
            bool(reverse): (next(files), _generated(corpus, priors, bool(reverse)), iter(corpus))
            for reverse, path in enumerate(scores)
            if path
        }
        for both in aligner.align_directions(corpus):
            for reverse, file in linked.items():
                file.write(directions.pharaoh(both[reverse], reverse))
            for reverse, (file, words, pairs) in scored.items():
                for score, pair in zip(
                    directions.scores(both[reverse], reverse), pairs, strict=False
                ):
                    given, generated = directions.turned(pair, reverse)
                    log = words.log_probability(score, given, generated)
                    file.write(b"%g\n" % (abs(log) / max(len(generated), 1)))
