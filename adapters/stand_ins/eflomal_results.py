"""Trains, and writes the four files that eflomal can write."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import BinaryIO

from align_plugin import Aligner, AlignmentBatch, AlignWarning, Corpus

from . import directions
from .eflomal_priors import Priors, model_of_priors
from .frequencies import Frequencies, Tokens, can_align
from .in_place import open_in_place
from .threads import threads

Name = str | os.PathLike[str] | None
Paths = Sequence[str | None]


def paths_of(*names: Name) -> list[str | None]:
    """Return the names of files as strings. None stays None."""
    return [None if name is None else os.fspath(name) for name in names]


def _trained(corpus: Corpus, priors: Priors | None, *, progress: bool) -> Aligner:
    """Train on a corpus, adding to the counts of any priors."""
    aligner = None
    if priors is not None:
        aligner = model_of_priors(priors, threads())
        if aligner is None:
            message = "the priors link no two words, so they are not used; check their LEX lines"
            warnings.warn(message, AlignWarning, stacklevel=5)
    if aligner is None:
        aligner = Aligner(threads=threads())
    aligner.progress = progress
    return aligner.fit(corpus, warm_start=aligner.is_trained)


def can_train(corpus: Corpus) -> bool:
    """Whether any pair can be aligned."""
    return any(can_align(source, target) for source, target in corpus)


def _write_nothing_found(size: int, links: Paths, scores: Paths) -> None:
    """Write the results for so many pairs that cannot be aligned."""
    contents = {path: b"\n" * size for path in links if path}
    contents |= {path: b"inf\n" * size for path in scores if path}
    with open_in_place(list(contents)) as files:
        for file, content in zip(files, contents.values(), strict=True):
            file.write(content)


def _generated_frequencies(corpus: Corpus, priors: Priors | None, *, reverse: bool) -> Frequencies:
    """The model's word frequencies, to which its scores are relative, include the priors'."""
    sentences = directions.generated_sentences(corpus, reverse=reverse)
    counts: Counter[str] = Counter(chain.from_iterable(sentences))
    if priors is not None:
        for source, target, count in priors.words:
            if count > 0:
                word = source if reverse else target
                counts.update({word: count})  # unlike +=, this is typed for fractional counts
    return Frequencies.of_counts(counts)


class _LinkWriter:
    """Writes one direction's links."""

    def __init__(self, file: BinaryIO, *, reverse: bool) -> None:
        self._file = file
        self.reverse = reverse

    def write(self, batch: AlignmentBatch) -> None:
        self._file.write(directions.pharaoh(batch, reverse=self.reverse))


class _ScoreWriter:
    """Writes one direction's -ln p for each generated token. Batches must come in order."""

    def __init__(
        self, file: BinaryIO, corpus: Corpus, priors: Priors | None, *, reverse: bool
    ) -> None:
        self._file = file
        self._frequencies = _generated_frequencies(corpus, priors, reverse=reverse)
        self._pairs = iter(corpus)
        self.reverse = reverse

    def write(self, batch: AlignmentBatch) -> None:
        scores = directions.scores(batch, reverse=self.reverse)
        for score, pair in zip(scores, self._pairs, strict=False):
            given, generated = directions.given_and_generated(pair, reverse=self.reverse)
            log_probability = self._frequencies.log_probability(score, given, generated)
            self._file.write(b"%g\n" % (abs(log_probability) / max(len(generated), 1)))


def write(
    corpus: Corpus, priors: Priors | None, links: Paths, scores: Paths, *, progress: bool
) -> None:
    """``links`` and ``scores`` each have the forward and the reverse file, or None."""
    aligner = _trained(corpus, priors, progress=progress)
    forward_links, reverse_links = links
    forward_scores, reverse_scores = scores
    with open_in_place([path for path in (*links, *scores) if path]) as opened:
        files = iter(opened)  # in the order of the paths
        writers: list[_LinkWriter | _ScoreWriter] = []
        if forward_links:
            writers.append(_LinkWriter(next(files), reverse=False))
        if reverse_links:
            writers.append(_LinkWriter(next(files), reverse=True))
        if forward_scores:
            writers.append(_ScoreWriter(next(files), corpus, priors, reverse=False))
        if reverse_scores:
            writers.append(_ScoreWriter(next(files), corpus, priors, reverse=True))
        for both in aligner.align_directions(corpus):
            for writer in writers:
                writer.write(directions.choose(both, reverse=writer.reverse))


def write_for_pairs(
    pairs: Iterable[tuple[Tokens, Tokens]],
    priors: Priors | None,
    links: Paths,
    scores: Paths,
    *,
    progress: bool,
) -> None:
    """Like ``write``, for a caller's chunk of pairs, of which perhaps none can be aligned."""
    corpus = Corpus(pairs, threads=threads(), progress=progress)
    if can_train(corpus):
        write(corpus, priors, links, scores, progress=progress)
    else:
        _write_nothing_found(len(corpus), links, scores)
