"""The plain structures that projection reads and returns."""

import operator
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, Self

from align_plugin import InputError

ROOT = -1
"""The head of a sentence's root."""

FIELDS = {
    "edges": ("heads", "labels"),
    "tags": ("tags",),
    "morphology": ("morphology",),
    "entities": ("entities", "uncertain"),
    "groups": ("groups",),
}
"""The fields of ``Sentence`` that make up each layer."""

_WORD_FIELDS = ("lemmas", "tags", "morphology", "heads", "labels")
"""The fields of ``Sentence`` that have one value for each word."""


class _SpanTuple(NamedTuple):
    start: int
    stop: int
    label: str
    confidence: float = 1.0


class Span(_SpanTuple):
    """The words ``start:stop``, with a label.

    A span is a named tuple of its first four arguments, and unpacks and compares as those alone.
    ``kb_id`` and ``id`` are further attributes, which projection copies to the translation.

    Args:
        start: The index of the first word, from 0.
        stop: The index after the last word.
        label: The kind of span, such as ``PER``.
        confidence: From 0 to 1. Projection scales it by how well the words are linked.
        kb_id: What the span refers to in a knowledge base, or empty.
        id: The span's own identifier, or empty.

    Raises:
        InputError: If ``kb_id`` or ``id`` is not a string.

    Example:
        >>> from align_plugin.adapters.transfer import Span
        >>> span = Span(0, 2, "PER", kb_id="Q7186")
        >>> tuple(span), span.kb_id
        ((0, 2, 'PER', 1.0), 'Q7186')
    """

    kb_id: str = ""
    id: str = ""

    def __new__(
        cls,
        start: int,
        stop: int,
        label: str,
        confidence: float = 1.0,
        *,
        kb_id: str = "",
        id: str = "",
    ) -> Self:
        """Make the tuple, and give it the identifiers that are not empty."""
        span = super().__new__(cls, start, stop, label, confidence)
        for name, value in (("kb_id", kb_id), ("id", id)):
            if not isinstance(value, str):
                raise InputError(f"a span's {name} must be a string, not {value!r:.40}")
            if value:
                vars(span)[name] = value
        return span

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a span cannot be changed; use _replace({name}=...)")

    def __repr__(self) -> str:
        identifiers = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{super().__repr__().removesuffix(')')}{identifiers})"

    def _replace(self, **changes: Any) -> Self:
        """Return a copy with some values changed. It keeps the identifiers."""
        identifiers = {name: changes.pop(name, getattr(self, name)) for name in ("kb_id", "id")}
        return type(self)(*super()._replace(**changes), **identifiers)

    __replace__ = _replace


@dataclass(frozen=True)
class Sentence:
    """Words and their annotation.

    ``lemmas``, ``tags``, ``morphology``, ``heads`` and ``labels`` have one value for each word,
    None where it is unknown. If left out, all their values are unknown.

    Args:
        words: The words, none of which may be empty.
        lemmas: The lemma of each word.
        tags: Universal parts of speech.
        morphology: As in ``Case=Nom|Number=Sing``; empty for a word that is known to have no
            features.
        heads: The index of each word's head, from 0, or ``ROOT``.
        labels: The relation of each word to its head.
        entities: Spans that do not overlap, or None if the sentence is not annotated for entities.
        uncertain: The indices of the words that may or may not be part of an entity.
        groups: Named groups of spans, which may overlap.

    Raises:
        InputError: If the parts do not fit together, or the heads form a cycle.

    Example:
        >>> from align_plugin.adapters.transfer import ROOT, Sentence, Span
        >>> words = ["Marie", "sleeps"]
        >>> sentence = Sentence(words, heads=[1, ROOT], entities=[Span(0, 1, "PER")])
        >>> sentence.heads, sentence.tags
        ((1, -1), (None, None))
    """

    words: Sequence[str]
    _: KW_ONLY
    lemmas: Sequence[str | None] = ()
    tags: Sequence[str | None] = ()
    morphology: Sequence[str | None] = ()
    heads: Sequence[int | None] = ()
    labels: Sequence[str | None] = ()
    entities: Sequence[Span] | None = None
    uncertain: Collection[int] = ()
    groups: Mapping[str, Sequence[Span]] = field(default_factory=dict)
    _origin: Any = field(default=None, repr=False, compare=False)
    """The rows or the Doc that this was read from, so that a writer can keep all the rest."""
    _former_tags: Sequence[str | None] = field(default=(), repr=False, compare=False)
    """A target's own tags if they are to be replaced, which its morphology goes with."""

    def __post_init__(self) -> None:
        is_list = isinstance(self.words, Iterable) and not isinstance(self.words, str)
        words = tuple(self.words) if is_list else ()
        if not is_list or not all(isinstance(word, str) and word for word in words):
            raise InputError(f"words must be a list of non-empty strings, not {self.words!r:.60}")
        checked: dict[str, Any] = {"words": words, "uncertain": frozenset(self.uncertain)}
        for name in _WORD_FIELDS:
            values = tuple(getattr(self, name))
            if not values:
                values = (None,) * len(words)
            if len(values) != len(words):
                raise InputError(f"{len(words)} words need as many {name}, not {len(values)}")
            checked[name] = values
        if fault := tree_fault(checked["heads"]):
            index, problem = fault
            raise InputError(f"word {index} (counting from 0) {problem}")
        if not checked["uncertain"] <= set(range(len(words))):
            raise InputError(f"uncertain must hold word indices from 0 to {len(words) - 1}")
        if self.entities is not None:
            entities = _checked_spans(self.entities, len(words))
            if any(first.stop > second.start for first, second in pairwise(entities)):
                raise InputError("entities overlap; put overlapping spans in a group")
            checked["entities"] = entities
        checked["groups"] = {
            name: _checked_spans(spans, len(words)) for name, spans in self.groups.items()
        }
        vars(self).update(checked)  # the class is frozen

    def __len__(self) -> int:
        return len(self.words)


def _as_span(given: Any) -> Span:
    start, stop, *rest = given
    identifiers = vars(given) if isinstance(given, Span) else {}
    return Span(operator.index(start), operator.index(stop), *rest, **identifiers)


def _checked_spans(given: Sequence[Any], length: int) -> tuple[Span, ...]:
    try:
        spans = sorted(map(_as_span, given))
    except (TypeError, ValueError):
        raise InputError("a span must be (start, stop, label), as in (0, 2, 'PER')") from None
    for span in spans:
        if not isinstance(span.label, str):
            raise InputError(f"a span's label must be a string, not {span.label!r:.40}")
        if not 0 <= span.start < span.stop <= length:
            raise InputError(
                f"the span {span.start}:{span.stop} is empty or lies outside the {length} words; "
                "indices count from 0, and stop is exclusive"
            )
    return tuple(spans)


def tree_fault(heads: Sequence[int | None]) -> tuple[int, str] | None:
    """Return the first word whose head is impossible, and what is wrong with it."""
    for word, head in enumerate(heads):
        if head is not None and not (hasattr(head, "__index__") and ROOT <= head < len(heads)):
            return word, f"has a head outside the sentence's {len(heads)} words; correct it"
    reached_from: dict[int, int] = {}
    for start in range(len(heads)):
        at: int | None = start
        while at is not None and at != ROOT and at not in reached_from:
            reached_from[at] = start
            at = heads[at]
        if at is not None and reached_from.get(at) == start:
            return at, "is its own ancestor; correct the heads so that they form no cycle"
    return None


def layers_of(sentence: Sentence) -> set[str]:
    """Return the layers in which a sentence has any annotation."""
    present = {
        "edges": any(head is not None for head in sentence.heads),
        "tags": any(sentence.tags),
        "morphology": any(sentence.morphology),
        "entities": sentence.entities is not None,
        "groups": bool(sentence.groups),
    }
    return {layer for layer, found in present.items() if found}


def altered(sentence: Sentence, **fields: Any) -> Sentence:
    """Like ``dataclasses.replace`` but without checks, for values that are sound and are tuples."""
    copy = object.__new__(Sentence)
    vars(copy).update(vars(sentence), **fields)
    return copy


_EMPTY = Sentence(())


def unannotated(words: Iterable[str], **fields: Any) -> Sentence:
    """Return a sentence of non-empty words, with no annotation but ``fields`` as in ``altered``."""
    held = tuple(words)
    unknown = dict.fromkeys(_WORD_FIELDS, (None,) * len(held))
    annotation = unknown | fields
    return altered(_EMPTY, words=held, groups={}, **annotation)


def without(sentence: Sentence, layers: Collection[str]) -> Sentence:
    """Return a sentence with some layers blank."""
    empty = unannotated(sentence.words)
    blank = {name: getattr(empty, name) for layer in layers for name in FIELDS[layer]}
    if "tags" in layers and any(sentence.tags):
        blank["_former_tags"] = sentence.tags
    return altered(sentence, **blank)


def morphology_under(target: Sentence, tags: Sequence[str | None]) -> tuple[str | None, ...]:
    """Return a target's own features, but none for a word whose own tag gives way to another."""
    former = target._former_tags or tags
    return tuple(
        features if own in (None, tag) else None
        for features, own, tag in zip(target.morphology, former, tags, strict=True)
    )


@dataclass(frozen=True, kw_only=True)
class Projection:
    """A target sentence with the annotation that was projected onto it.

    Args:
        sentence: The target, with its new annotation.
        index: The pair's place in the input, from 0.
        layers: The layers that were projected. The others are the target's own.
        head_confidences: One for each word, between 0 and 1; 0 where no head was projected.
        tag_confidences: One for each word, between 0 and 1; 0 where no tag was projected.
        filled_heads: The words whose head comes from completion, not from links above the
            threshold.
        filled_tags: The words whose tag comes from completion.
        dropped: The source's entities and grouped spans that found no place.
        shrunk: The source's grouped spans that lost words to a span that they contain or overlap.
            With ``nested`` there are none.
        coverage: The share of words with a transferred edge or, if edges are not projected, with
            a link.
        confidence: The mean confidence of those edges or links.
    """

    sentence: Sentence
    index: int
    layers: frozenset[str]
    head_confidences: tuple[float, ...]
    tag_confidences: tuple[float, ...]
    filled_heads: frozenset[int]
    filled_tags: frozenset[int]
    dropped: tuple[Span, ...]
    shrunk: tuple[Span, ...] = ()
    coverage: float
    confidence: float


def origin_of(sentence: Sentence) -> Any:
    """Return the Doc or the rows that a sentence was read from, if any."""
    return sentence._origin
