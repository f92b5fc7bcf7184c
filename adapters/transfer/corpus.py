"""Projects a whole corpus."""

import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Unpack

from align_plugin import Aligner, Alignment, AlignWarning, Corpus, InputError, SettingsError

from .links import Cells, cells_of, check_links, default_factors, soft_links, token_pairs
from .projector import Linked, Projector, check_length
from .rules import RuleOptions, Rules
from .sentence import ROOT, Projection, Sentence, layers_of, without

Sentences = Iterable[Sentence | Sequence[str]]
Links = Iterable[Alignment | Iterable[Sequence[int]]]


def _as_sentences(given: Sentences, side: str) -> list[Sentence]:
    if isinstance(given, str | os.PathLike) or not isinstance(given, Iterable):
        raise InputError(
            f"the {side}s must be a list of sentences, not {given!r:.60}; "
            "read a file with read_sentences"
        )
    sentences = []
    for number, each in enumerate(given, 1):
        try:
            if hasattr(each, "vocab"):
                raise InputError("this is a spaCy Doc; use project_docs")
            sentence = each if isinstance(each, Sentence) else Sentence(each)
            check_length(sentence)
            sentences.append(sentence)
        except InputError as error:
            raise InputError(f"{side} {number}: {error}") from None
    return sentences


class Survey:
    """What the sentences of one side have."""

    def __init__(self, sentences: Iterable[Sentence] = ()) -> None:
        self.layers: set[str] = set()
        self.has_words = False
        self._several_roots = False
        for sentence in sentences:
            self.add(sentence)

    def add(self, sentence: Sentence) -> None:
        """Take note of one more sentence."""
        self.layers |= layers_of(sentence)
        if sentence.words:
            self.has_words = True
        if sentence.heads.count(ROOT) > 1:
            self._several_roots = True

    def chosen_layers(self, rules: Rules) -> frozenset[str]:
        """Return the layers to project. Raises ``InputError`` if these sources lack them."""
        layers = rules.layers_for(self.layers)
        lacking = layers - self.layers
        if self.has_words and (lacking or not layers):
            what = " or ".join(sorted(lacking)) if lacking else "annotation"
            raise InputError(
                f"the source has no {what} to project; "
                "check the layers, and that the annotated side comes first"
            )
        self.warn_of_several_trees(layers)
        return layers

    def warn_of_several_trees(self, layers: Collection[str]) -> None:
        """Warn if edges come from a text of several sentences, as a Doc often is."""
        if "edges" in layers and self._several_roots:
            warnings.warn(
                "a source has several roots, but its translation gets one tree with one root; "
                "give each sentence its own Doc, or leave edges out of the layers",
                AlignWarning,
                stacklevel=2,
            )

    def check_tagged(self, rules: Rules, side: str) -> None:
        """Raise ``InputError`` if the part-of-speech filter is on and there are no tags."""
        if rules.pos_filter and self.has_words and "tags" not in self.layers:
            raise InputError(
                f"the part-of-speech filter needs tags, and the {side} has none; "
                "tag it, or drop the filter"
            )


def project(
    sources: Iterable[Sentence],
    targets: Sentences,
    *,
    aligner: Aligner | None = None,
    links: Links | None = None,
    **options: Unpack[RuleOptions],
) -> list[Projection]:
    """Project the annotation of sentences onto their translations.

    Args:
        sources: The annotated sentences.
        targets: The translation of each source, as a ``Sentence`` or a list of words.
        aligner: Gives the link posteriors. If it is untrained, a copy is trained on these pairs.
            Without an aligner or links, a new one is.
        links: One ``Alignment`` or list of links for each pair, instead of an aligner.
        **options: What to project, and how.

            - ``layers``: Some of ``LAYERS``. The default is all that the sources have, except
              morphology and, with ``pos_filter``, tags.
            - ``threshold``: Links count above this confidence. The default is the aligner's,
              or 0.5.
            - ``complete``: Give every word a head and a tag.
            - ``pos_filter``: Ignore links between incompatible parts of speech, by the target's
              own tags.
            - ``min_coverage``, ``min_confidence``: Leave out the sentences below these; see
              ``Projection``.
            - ``subtypes``: Keep the subtypes of relations, as in ``nmod:poss``.
            - ``nested``: Let the spans of a group nest and overlap where the source's do.

    Returns:
        A projection for each pair that passes the filters, in order.

    Raises:
        InputError: If the sentences or links are malformed or do not fit each other, or the
            annotation that the options need is missing.
        SettingsError: If an option is unknown or impossible, ``aligner`` is not an ``Aligner``,
            or both it and ``links`` are given.

    Example:
        >>> from align_plugin.adapters.transfer import ROOT, Sentence, project
        >>> source = Sentence(["black", "cat"], tags=["ADJ", "NOUN"], heads=[1, ROOT])
        >>> [projection] = project([source], [["chat", "noir"]], links=[[(0, 1), (1, 0)]])
        >>> projection.sentence.tags, projection.sentence.heads
        (('NOUN', 'ADJ'), (-1, 0))
    """
    if aligner is not None and links is not None:
        raise SettingsError("give either an aligner or links, not both")
    if isinstance(links, str | os.PathLike):
        raise InputError("links must be a list; read a file with align_plugin.files.read_links")
    if aligner is not None:
        if not isinstance(aligner, Aligner):
            raise SettingsError(
                f"aligner must be an Aligner, not {aligner!r:.60}; use Aligner.load(path), "
                "or the aligner attribute of a word_aligner"
            )
        options.setdefault("threshold", aligner.settings.threshold)
    rules = Rules.of(options)
    annotated, bare = _as_sentences(sources, "source"), _as_sentences(targets, "target")
    if len(annotated) != len(bare):
        raise InputError(
            f"there are {len(annotated)} source sentences but {len(bare)} target sentences; "
            "give one translation for each"
        )
    survey = Survey(annotated)
    layers = survey.chosen_layers(rules)
    bare = [without(target, layers) for target in bare]
    survey.check_tagged(rules, "source")
    Survey(bare).check_tagged(rules, "target")
    sides = list(zip(annotated, bare, strict=True))
    if links is None and sides:
        if aligner is None:
            aligner = Aligner(factors=default_factors(survey.layers))
        corpus = Corpus(token_pairs(sides, aligner.settings), threads=aligner.threads)
        if not aligner.is_trained:
            aligner = aligner.with_options().fit(corpus)  # a copy, so the caller's is unchanged
        found = soft_links(aligner, corpus)
    else:
        found = _checked(sides, [] if links is None else list(links))
    pairs = [
        Linked(source, target, cells) for (source, target), cells in zip(sides, found, strict=True)
    ]
    projector = Projector(rules).learn(pairs, layers)
    return list(filter(rules.keeps, projector.project(pairs, layers)))


def _checked(
    pairs: Sequence[tuple[Sentence, Sentence]], links: Sequence[Alignment | Iterable[Sequence[int]]]
) -> Iterator[Cells]:
    if len(links) != len(pairs):
        raise InputError(f"{len(pairs)} pairs need as many alignments, not {len(links)}")
    for number, ((source, target), given) in enumerate(zip(pairs, links, strict=True), 1):
        try:
            alignment = given if isinstance(given, Alignment) else Alignment(given)
            check_links(alignment, len(source), len(target))
        except InputError as error:
            raise InputError(f"pair {number}: {error}") from None
        yield cells_of(alignment)
