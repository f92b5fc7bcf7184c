"""Projects lists of Docs, of which some have many sentences."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from align_plugin import MAX_TOKENS, Aligner, Alignment, Corpus

from ..spacy.pieces import Parallel, Piece
from ..spacy.sides import Side, sentences_of
from ..spacy.splitting import pieces_to_align, pieces_to_train_on
from .corpus import Survey
from .links import Cells, cells_of, default_factors, soft_links, token_pairs
from .projector import Linked, Projector
from .rules import Rules
from .sentence import Projection, Sentence, layers_of, origin_of
from .texts import Text

Sides = tuple[Sentence, Sentence]


def is_one_pair(source: Sentence, target: Sentence) -> bool:
    """Whether two sentences that were read from Docs can be projected as they are."""
    sentences = sentences_of(Side(origin_of(source)), Side(origin_of(target)))
    return max(map(len, sentences)) <= 1 and max(len(source), len(target)) <= MAX_TOKENS


def project_texts(
    sides: Sequence[Sides], aligner: Aligner | None, links: Iterable[Alignment] | None, rules: Rules
) -> Iterator[tuple[Projection, list[int]]]:
    """Yield the projection and the sentence starts of each pair that is kept."""
    survey = Survey()
    for source, _ in sides:  # not with add, which would have it warn of several roots
        survey.layers |= layers_of(source)
        survey.has_words |= bool(source.words)
    layers = survey.chosen_layers(rules)
    survey.check_tagged(rules, "source")
    Survey(target for _, target in sides).check_tagged(rules, "target")
    if links is None:
        cells = _soft_links(sides, aligner or Aligner(factors=default_factors(survey.layers)))
    else:
        cells = map(cells_of, links)
    texts = [
        Text.of(Linked(source, target, each), rules.cut)
        for (source, target), each in zip(sides, cells, strict=True)
    ]
    projector = Projector(rules).learn([pair for text in texts for pair in text.pairs()], layers)
    for index, text in enumerate(texts):
        projection = text.project(projector, layers)
        if rules.keeps(projection):
            yield dataclasses.replace(projection, index=index), text.starts


def _soft_links(sides: Sequence[Sides], aligner: Aligner) -> Iterator[Cells]:
    parallels = []
    for (source, target), words in zip(sides, token_pairs(sides, aligner.settings), strict=True):
        parallel = Parallel(Side(origin_of(source)), Side(origin_of(target)))
        parallel.source_words, parallel.target_words = map(list, words)
        parallels.append(parallel)

    def corpus(pieces: list[list[Piece]]) -> Corpus:
        both = zip(parallels, pieces, strict=True)
        pairs = (parallel.pair(piece) for parallel, own in both for piece in own)
        return Corpus(pairs, threads=aligner.threads)

    if not aligner.is_trained:
        training = corpus(pieces_to_train_on(parallels, aligner, by_sentence=False))
        aligner = aligner.with_options().fit(training)  # a copy, so the caller's is unchanged
    pieces = [pieces_to_align(parallel, aligner, by_sentence=False) for parallel in parallels]
    found = soft_links(aligner, corpus(pieces))
    for own in pieces:
        yield [
            (piece.source[i], piece.target[j], confidence)
            for piece, cells in zip(own, islice(found, len(own)), strict=True)
            for i, j, confidence in cells
            if piece.keeps(piece.source[i])
        ]
