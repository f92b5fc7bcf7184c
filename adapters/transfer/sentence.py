"""The plain structures that projection reads and returns."""

import operator
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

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


class Span(NamedTuple):
    """The words ``start:stop``, with a label."""

    start: int
    stop: int
    label: str
    confidence: float = 1.0


@dataclass(frozen=True)
class Sentence:
    """Words and their annotation. Raises ``InputError`` if the parts do not fit together.

    ``lemmas``, ``tags``, ``morphology``, ``heads`` and ``labels`` have one value for each word,
    None where it is unknown. If left out, all their values are unknown.
    """

    words: Sequence[str]
    _: KW_ONLY
    lemmas: Sequence[str | None] = ()
    tags: Sequence[str | None] = ()
    """Universal parts of speech."""
    morphology: Sequence[str | None] = ()
    """As in ``Case=Nom|Number=Sing``; empty for a word that is known to have no features."""
    heads: Sequence[int | None] = ()
    """The index of each word's head, from 0, or ``ROOT``."""
    labels: Sequence[str | None] = ()
    """The relation of each word to its head."""
    entities: Sequence[Span] | None = None
    """None if the sentence is not annotated for entities."""
    uncertain: Collection[int] = ()
    """The words that may or may not be part of an entity."""
    groups: Mapping[str, Sequence[Span]] = field(default_factory=dict)
    """Named groups of spans."""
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
        for name in ("lemmas", "tags", "morphology", "heads", "labels"):
            checked[name] = values = tuple(getattr(self, name)) or (None,) * len(words)
            if len(values) != len(words):
                raise InputError(f"{len(words)} words need as many {name}, not {len(values)}")
        if fault := tree_fault(checked["heads"]):
            raise InputError(f"word {fault[0]} (counting from 0) {fault[1]}")
        if not checked["uncertain"] <= set(range(len(words))):
            raise InputError(f"uncertain must hold word indices from 0 to {len(words) - 1}")
        if self.entities is not None:
            checked["entities"] = spans = _checked_spans(self.entities, len(words))
            if any(a.stop > b.start for a, b in pairwise(spans)):
                raise InputError("entities overlap; put overlapping spans in a group")
        checked["groups"] = {k: _checked_spans(v, len(words)) for k, v in self.groups.items()}
        vars(self).update(checked)

    def __len__(self) -> int:
        return len(self.words)


def _checked_spans(given: Sequence[Any], length: int) -> tuple[Span, ...]:
    try:
        spans = sorted(Span(operator.index(a), operator.index(b), *rest) for a, b, *rest in given)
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
            reached_from[at], at = start, heads[at]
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
    unknown = dict.fromkeys(
        ("lemmas", "tags", "morphology", "heads", "labels"), (None,) * len(held)
    )
    return altered(_EMPTY, words=held, groups={}, **unknown | fields)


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
    """A target sentence with the annotation that was projected onto it."""

    sentence: Sentence
    index: int
    """The pair's place in the input, from 0."""
    layers: frozenset[str]
    """The layers that were projected. The others are the target's own."""
    head_confidences: tuple[float, ...]
    tag_confidences: tuple[float, ...]
    """One for each word, between 0 and 1; 0 where nothing was projected."""
    filled_heads: frozenset[int]
    filled_tags: frozenset[int]
    """The words whose head or tag comes from completion, not from links above the threshold."""
    dropped: tuple[Span, ...]
    """The source's entities and grouped spans that found no place."""
    coverage: float
    """The share of words with a transferred edge or, if edges are not projected, with a link."""
    confidence: float
    """The mean confidence of those edges or links."""


def origin_of(sentence: Sentence) -> Any:
    """Return the Doc or the rows that a sentence was read from, if any."""
    return sentence._origin
