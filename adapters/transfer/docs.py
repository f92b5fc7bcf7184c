"""Between spaCy Docs and plain sentences. spaCy is imported only when a Doc is made.

Whitespace tokens are not words: a sentence leaves them out, and they return in the new Doc.
"""

from __future__ import annotations

import copy
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from align_plugin import Aligner, Alignment, InputError

from .corpus import Links, Survey, project
from .links import check_links
from .rules import LAYERS, RuleOptions, Rules
from .sentence import ROOT, Projection, Sentence, Span, origin_of

if TYPE_CHECKING:
    from spacy.tokens import Doc, Token
    from spacy.vocab import Vocab

_ALWAYS_KEPT = ("LEMMA", "NORM", "TAG")
_ATTRIBUTES = {
    "tags": ["POS"],
    "morphology": ["MORPH"],
    "entities": ["ENT_IOB", "ENT_TYPE", "ENT_KB_ID", "ENT_ID"],
    "edges": ["SENT_START"],
}
"""What a target Doc keeps of each layer that is not projected, besides heads and groups."""


def _places(doc: Doc) -> list[int]:
    """Return the token index of each word."""
    return [token.i for token in doc if not token.text.isspace()]


def _head(token: Token, places: Sequence[int]) -> int | None:
    if not token.has_head():
        return None
    for ancestor in token.ancestors:
        if not ancestor.text.isspace():
            return bisect_left(places, ancestor.i)
    return ROOT


def _label(token: Token) -> str | None:
    if token.dep_ == "ROOT":
        return "root"
    return token.dep_ or None


def from_doc(doc: Doc, ignore: Collection[str] = ()) -> Sentence:
    """Return a Doc's words and annotation, without reading the layers in ``ignore``."""
    if not hasattr(doc, "vocab") or not hasattr(doc, "spans"):
        raise InputError(
            f"expected a spaCy Doc, not the {type(doc).__name__} {doc!r:.40}; "
            "make one with nlp(text) or span.as_doc()"
        )
    places = _places(doc)
    tokens = [doc[place] for place in places]

    def spans(given: Iterable[Any]) -> list[Span]:
        found = []
        for span in given:
            start, stop = bisect_left(places, span.start), bisect_left(places, span.end)
            if start < stop:
                found.append(Span(start, stop, span.label_, kb_id=span.kb_id_, id=span.id_))
        return found

    fields: dict[str, Any] = {"lemmas": [token.lemma_ or None for token in tokens]}
    tags_field = "_former_tags" if "tags" in ignore else "tags"
    fields[tags_field] = [token.pos_ or None for token in tokens]
    if "morphology" not in ignore:
        fields["morphology"] = [str(token.morph) if token.has_morph() else None for token in tokens]
    if "edges" not in ignore:
        fields["heads"] = [_head(token, places) for token in tokens]
        fields["labels"] = [_label(token) for token in tokens]
    if "entities" not in ignore and doc.has_annotation("ENT_IOB"):
        fields["entities"] = spans(doc.ents)
        fields["uncertain"] = {j for j, token in enumerate(tokens) if not token.ent_iob}
    if "groups" not in ignore:
        fields["groups"] = {name: spans(group) for name, group in doc.spans.items()}
    return Sentence([token.text for token in tokens], **fields, _origin=doc)


def word_links(links: Alignment, source: Doc, target: Doc) -> Alignment:
    """Return links between tokens as links between words."""
    check_links(links, len(source), len(target))
    rows = {place: word for word, place in enumerate(_places(source))}
    columns = {place: word for word, place in enumerate(_places(target))}
    kept = {
        (rows[i], columns[j]): confidence
        for (i, j), confidence in zip(links, links.confidences, strict=True)
        if i in rows and j in columns
    }
    return Alignment(kept, kept.values())


def _parse(sentence: Sentence, places: Sequence[int], size: int) -> dict[str, Any]:
    """Return the heads and deps of a Doc. Both are None for a word whose head is unknown."""
    if all(head is None for head in sentence.heads):
        return {}
    heads: list[int | None] = [None] * size
    deps: list[str | None] = [None] * size
    for place in set(range(size)) - set(places):  # whitespace hangs on the word before it
        previous_word = max(bisect_left(places, place) - 1, 0)
        heads[place] = places[previous_word]
        deps[place] = "dep"
    for place, head, label in zip(places, sentence.heads, sentence.labels, strict=True):
        if head == ROOT:
            heads[place] = place
            deps[place] = "ROOT"
        elif head is not None:
            heads[place] = places[head]
            deps[place] = label or "dep"
    return {"heads": heads, "deps": deps}


def _bare_doc(projection: Projection, vocab: Vocab) -> tuple[Doc, list[int], frozenset[str]]:
    """Return a Doc with the parse and what the target keeps, its words, and the layers to set."""
    from spacy.tokens import Doc

    sentence, layers = projection.sentence, projection.layers
    origin = origin_of(sentence)
    if not isinstance(origin, Doc):
        places = list(range(len(sentence)))
        spaces = origin.spaces() if hasattr(origin, "spaces") else [True] * len(places)
        if spaces:
            spaces[-1] = False
        lemmas = [lemma or "" for lemma in sentence.lemmas]
        parse = _parse(sentence, places, len(places))
        doc = Doc(vocab, words=list(sentence.words), spaces=spaces, lemmas=lemmas, **parse)
        return doc, places, frozenset(LAYERS)
    places = _places(origin)
    parse = _parse(sentence, places, len(origin))
    words = [token.text for token in origin]
    spaces = [bool(token.whitespace_) for token in origin]
    doc = Doc(origin.vocab, words=words, spaces=spaces, **parse)
    replaced = set(layers)
    if parse:
        replaced.add("edges")  # the heads already mark where sentences start
    kept: list[Any] = list(_ALWAYS_KEPT)
    for layer, attributes in _ATTRIBUTES.items():
        if layer not in replaced:
            kept += attributes
    values: Any = origin.to_array(kept)
    doc.from_array(kept, values)
    doc.cats = dict(origin.cats)
    doc.user_data = copy.deepcopy(origin.user_data)
    if "groups" not in layers:
        for name, group in origin.spans.items():
            doc.spans[name] = group.copy(doc)
    return doc, places, layers


def _report(projection: Projection, places: Sequence[int], size: int) -> dict[str, Any]:
    """Return what a Doc cannot hold, in its token indices."""

    def spread(values: Sequence[float]) -> list[float]:
        by_place = dict(zip(places, values, strict=True))
        return [by_place.get(place, 0.0) for place in range(size)]

    return {
        "index": projection.index,
        "coverage": projection.coverage,
        "confidence": projection.confidence,
        "head_confidences": spread(projection.head_confidences),
        "tag_confidences": spread(projection.tag_confidences),
        "entity_confidences": [span.confidence for span in projection.sentence.entities or ()],
        "filled_heads": sorted(places[j] for j in projection.filled_heads),
        "filled_tags": sorted(places[j] for j in projection.filled_tags),
        "dropped": len(projection.dropped),
        "shrunk": len(projection.shrunk),
    }


def to_doc(projection: Projection, vocab: Vocab, starts: Sequence[int] = ()) -> Doc:
    """Return a new Doc. ``vocab`` serves if the target was not a Doc itself.

    If edges were projected, the words ``starts`` are marked as the starts of sentences.
    """
    from spacy.tokens import Span as DocSpan

    from ..spacy.sides import mark_sentences

    sentence = projection.sentence
    doc, places, layers = _bare_doc(projection, vocab)

    def spans(given: Iterable[Span]) -> list[DocSpan]:
        return [
            DocSpan(
                doc,
                places[span.start],
                places[span.stop - 1] + 1,
                span.label,
                kb_id=span.kb_id,
                span_id=span.id,
            )
            for span in given
        ]

    for place, tag, features in zip(places, sentence.tags, sentence.morphology, strict=True):
        token: Any = doc[place]
        if "tags" in layers and tag:
            try:
                token.pos_ = tag
            except ValueError:
                raise InputError(
                    f"sentence {projection.index + 1}: a Doc takes only universal parts of "
                    f"speech, not {tag!r}; leave tags out of the layers, or write CoNLL-U"
                ) from None
        if "morphology" in layers and features is not None:
            token.set_morph(features or "_")
        elif "tags" in layers and features is None:
            token.set_morph(None)
    if "entities" in layers and sentence.entities is not None:
        missing = spans(Span(j, j + 1, "") for j in sentence.uncertain)
        doc.set_ents(spans(sentence.entities), missing=missing, default="outside")
    if "groups" in layers:
        for name, group in sentence.groups.items():
            doc.spans[name] = spans(group)
            doc.spans[name].attrs["scores"] = [span.confidence for span in group]
    doc.user_data["projection"] = _report(projection, places, len(doc))
    if starts and "edges" in projection.layers:
        first_tokens = [0, *(places[start] for start in starts[1:])]
        mark_sentences(doc, first_tokens)
        doc.user_data["projection"]["sentence_starts"] = first_tokens
    return doc


def project_docs(
    sources: Iterable[Doc],
    targets: Iterable[Doc],
    *,
    aligner: Aligner | None = None,
    links: Links | None = None,
    **options: Unpack[RuleOptions],
) -> list[Doc]:
    """Like ``project``, but take Docs and return annotated copies of the targets.

    A Doc may hold any number of sentences. Each sentence of a target gets its own tree.

    Args:
        sources: The annotated Docs.
        targets: The translation of each source. These Docs are not changed.
        aligner: As for ``project``.
        links: As for ``project``, in the Docs' own token indices.
        **options: Those of ``project``.

    Returns:
        A new Doc for each pair that passes the filters, in order. Its confidences and marks are
        in ``user_data["projection"]``.

    Raises:
        InputError: If an item is not a Doc, and as for ``project``.
        SettingsError: As for ``project``.

    Example:
        >>> import spacy
        >>> from align_plugin.adapters.transfer import project_docs
        >>> source = spacy.blank("en")("I love London")
        >>> source.ents = [source.char_span(7, 13, label="LOC")]
        >>> target = spacy.blank("es")("Amo Londres")
        >>> [doc] = project_docs([source], [target], links=[[(1, 0), (2, 1)]])
        >>> [(entity.text, entity.label_) for entity in doc.ents]
        [('Londres', 'LOC')]
    """
    from .doc_lists import is_one_pair, project_texts

    annotated = [from_doc(doc) for doc in sources]
    layers = Rules.of(options).layers_for(Survey(annotated).layers)
    bare = [from_doc(doc, ignore=layers) for doc in targets]
    alignments = None
    if links is not None:
        alignments = [each if isinstance(each, Alignment) else Alignment(each) for each in links]
        # If the three lists differ in length, ``project`` reports it.
        for index in range(min(len(annotated), len(bare), len(alignments))):
            source, target = origin_of(annotated[index]), origin_of(bare[index])
            try:
                alignments[index] = word_links(alignments[index], source, target)
            except InputError as error:
                raise InputError(f"pair {index + 1}: {error}") from None
    sides = list(zip(annotated, bare, strict=False))
    fit_together = len(annotated) == len(bare) and (
        alignments is None or len(alignments) == len(sides)
    )
    if not fit_together or all(is_one_pair(*each) for each in sides):
        projections = project(annotated, bare, aligner=aligner, links=alignments, **options)
        return [to_doc(each, origin_of(each.sentence).vocab) for each in projections]
    # With no pairs, this only checks that the arguments suit each other.
    project([], [], aligner=aligner, links=None if links is None else [], **options)
    if aligner is not None:
        options.setdefault("threshold", aligner.settings.threshold)
    return [
        to_doc(each, origin_of(each.sentence).vocab, starts)
        for each, starts in project_texts(sides, aligner, alignments, Rules.of(options))
    ]
