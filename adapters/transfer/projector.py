"""Projects the layers of one pair, given its links."""

import dataclasses
import json
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, Self, TypedDict

from align_plugin import MAX_TOKENS, Alignment, InputError, ModelError, SettingsError

from .attachment import Attachments
from .capitals import Capitals
from .edges import transfer_edges
from .links import Matrix, link_matrix
from .sentence import FIELDS, Projection, Sentence, Span, layers_of
from .spans import transfer_spans
from .tags import Tag, Values, complete_tags, count_tags, transfer_tags
from .trees import complete_tree
from .votes import Votes

LAYERS = tuple(FIELDS)
"""What can be projected."""

_FORMAT = 1
_WORD_LAYERS = ("tags", "morphology")
_CONFIDENT = 0.5
"""Completion learns from the edges whose links are above this, whatever the threshold."""


class Options(TypedDict, total=False):
    """The fields of ``Rules``, as keyword arguments."""

    layers: Collection[str] | None
    threshold: float
    complete: bool
    pos_filter: bool
    min_coverage: float
    min_confidence: float


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What to project and how. ``project`` describes the fields."""

    layers: Collection[str] | None = None
    threshold: float = 0.5
    complete: bool = False
    pos_filter: bool = False
    min_coverage: float = 0.0
    min_confidence: float = 0.0

    @classmethod
    def of(cls, options: Options) -> Self:
        """Like the constructor, but an unknown name raises ``SettingsError``."""
        for name in options.keys() - Options.__annotations__.keys():
            known = ", ".join(Options.__annotations__)
            raise SettingsError(f"unknown option {name!r}; choose from {known}")
        return cls(**options)

    def __post_init__(self) -> None:
        for name in ("threshold", "min_coverage", "min_confidence"):
            value = getattr(self, name)
            if not isinstance(value, Real) or not 0 <= float(value) <= 1:
                raise SettingsError(f"{name} must be a number from 0 to 1, not {value!r}")
        if self.layers is None:
            return
        names = self.layers.split(",") if isinstance(self.layers, str) else self.layers
        layers = frozenset(str(name).strip() for name in names)
        for name in sorted(layers - set(LAYERS)) if layers else [""]:
            raise SettingsError(f"unknown layer {name!r}; choose from {', '.join(LAYERS)}")
        if self.pos_filter and "tags" in layers:
            raise SettingsError(
                "the part-of-speech filter needs the target's own tags, and a projected layer is "
                "never read from the target; leave tags out of the layers, or drop the filter"
            )
        object.__setattr__(self, "layers", layers)

    def layers_for(self, sources: Iterable[Sentence]) -> frozenset[str]:
        """Return the layers that were asked for, or else the usual ones that the sources have."""
        if self.layers is not None:
            return frozenset(self.layers)
        unusual = {"morphology", "tags"} if self.pos_filter else {"morphology"}
        return frozenset().union(*map(layers_of, sources)) - unusual

    def keeps(self, projection: Projection) -> bool:
        """Whether a sentence passes the filters."""
        return (
            projection.coverage >= self.min_coverage
            and projection.confidence >= self.min_confidence
        )

    @property
    def cut(self) -> float:
        """The threshold, held just under 1 so that certain links survive the strictest one."""
        return min(self.threshold, 1 - 1e-6)


class Linked(NamedTuple):
    """A pair with its links. The target is blank in the layers to be projected."""

    source: Sentence
    target: Sentence
    links: Alignment


def check_length(sentence: Sentence) -> None:
    """Raise ``InputError`` for a sentence whose matrices would be too large."""
    if len(sentence) > MAX_TOKENS:
        raise InputError(
            f"{len(sentence)} words is over the limit of {MAX_TOKENS}; split the text into "
            "sentences, with an empty line after each in CoNLL-U and IOB2"
        )


class Projector:
    """Applies the rules to pairs, with the corpus-wide statistics that they need."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._votes = {layer: Votes() for layer in _WORD_LAYERS}
        self._attachments = Attachments()
        self._capitals = Capitals()

    def learn(self, pairs: Sequence[Linked], layers: frozenset[str]) -> Self:
        """Gather the statistics."""
        for pair in pairs if "entities" in layers else ():
            self._capitals.add(pair.source, pair.target.words, self._matrix(pair))
        if not self.rules.complete:
            return self
        voted = layers | {"tags"} if "edges" in layers else layers
        for pair in pairs:
            matrix = self._matrix(pair)
            for layer in voted.intersection(_WORD_LAYERS):
                values = getattr(pair.source, layer)
                count_tags(self._votes[layer], pair.target.words, values, matrix)
        for pair in pairs if "edges" in layers else ():
            matrix = self._matrix(pair)
            tags = self._guiding_tags(pair, matrix)
            edges = transfer_edges(pair.source, matrix, _CONFIDENT)
            self._attachments.add(pair.target.words, tags, edges)
        return self

    def learn_and_project(
        self, pairs: Sequence[Linked], layers: frozenset[str]
    ) -> list[Projection]:
        """Project a corpus with its own statistics."""
        self.learn(pairs, layers)
        return [self.project(pair, layers, index) for index, pair in enumerate(pairs)]

    def project(self, pair: Linked, layers: frozenset[str], index: int = 0) -> Projection:
        """Project one pair."""
        source, target, _ = pair
        matrix, cut, places = self._matrix(pair), self.rules.cut, range(len(target))
        tagged = {
            layer: self._tags(layer, pair, matrix) if layer in layers else [Tag()] * len(target)
            for layer in _WORD_LAYERS
        }
        new: dict[str, Any] = {
            layer: [tag.value for tag in tagged[layer]] for layer in layers & tagged.keys()
        }
        direct = edges = transfer_edges(source, matrix, cut) if "edges" in layers else {}
        if "edges" in layers:
            if self.rules.complete and len(target):
                tags = new.get("tags") or self._guiding_tags(pair, matrix)
                edges = complete_tree(self._attachments, source, matrix, target.words, tags, direct)
            new["heads"] = [edges[j].head if j in edges else None for j in places]
            new["labels"] = [edges[j].label if j in edges else None for j in places]
            strengths = [edge.confidence for edge in direct.values()]
        else:
            strengths = [best for best in matrix.max(axis=0, initial=0).tolist() if best > cut]
        spans, dropped = self._spans(pair, matrix, layers)
        return Projection(
            sentence=dataclasses.replace(target, **new, **spans),
            index=index,
            layers=layers,
            head_confidences=tuple(edges[j].confidence if j in edges else 0.0 for j in places),
            tag_confidences=tuple(tag.confidence for tag in tagged["tags"]),
            filled_heads=frozenset(
                j for j, edge in edges.items() if j not in direct or direct[j].head != edge.head
            ),
            filled_tags=frozenset(j for j, tag in enumerate(tagged["tags"]) if tag.filled),
            dropped=tuple(dropped),
            coverage=len(strengths) / max(len(target), 1),
            confidence=sum(strengths) / max(len(strengths), 1),
        )

    def to_bytes(self) -> bytes:
        """Return the statistics as JSON."""
        votes = {layer: each.counts for layer, each in self._votes.items()}
        saved = {"format": _FORMAT, "votes": votes, "attachments": self._attachments.saved()}
        return json.dumps(saved | {"capitals": self._capitals.counts}).encode()

    def from_bytes(self, data: bytes) -> Self:
        """Take on the statistics of ``to_bytes``."""
        try:
            saved = json.loads(data)
            if saved["format"] > _FORMAT:
                raise ModelError(
                    f"the projection statistics are in format {saved['format']}, and this "
                    f"release reads up to {_FORMAT}; upgrade align-plugin"
                )
            votes = [saved["attachments"]["labels"], *saved["votes"].values()]
            tallies = [saved["capitals"], *(each for table in votes for each in table.values())]
            if not all(0 <= count < math.inf for each in tallies for count in each.values()):
                raise ValueError("not a count")
            self._votes = {layer: Votes(saved["votes"][layer]) for layer in _WORD_LAYERS}
            self._attachments = Attachments(saved["attachments"])
            self._capitals = Capitals(saved["capitals"])
        except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
            raise ModelError("the projection statistics are damaged; save them again") from None
        return self

    def _matrix(self, pair: Linked) -> Matrix:
        return link_matrix(*pair, self.rules.pos_filter)

    def _tags(self, layer: str, pair: Linked, matrix: Matrix) -> list[Tag]:
        values, cut = getattr(pair.source, layer), self.rules.cut
        if self.rules.complete:
            return complete_tags(self._votes[layer], pair.target.words, values, matrix, cut)
        return transfer_tags(values, matrix, cut)

    def _guiding_tags(self, pair: Linked, matrix: Matrix) -> Values:
        """Return the tags that attachments go by: the target's own, or else projected ones."""
        if any(pair.target.tags):
            return pair.target.tags
        return [tag.value for tag in self._tags("tags", pair, matrix)]

    def _spans(
        self, pair: Linked, matrix: Matrix, layers: frozenset[str]
    ) -> tuple[dict[str, Any], list[Span]]:
        """Return the target's new span fields, and the source spans that were dropped."""
        source, target, _ = pair
        context = source.words, target.words, matrix, self.rules.cut
        new: dict[str, Any] = {}
        dropped: list[Span] = []
        if "entities" in layers and source.entities is not None:
            placed = transfer_spans(source.entities, *context, source.uncertain, self._capitals)
            new["entities"], dropped, new["uncertain"] = placed
        if "groups" in layers:
            groups = {name: transfer_spans(each, *context) for name, each in source.groups.items()}
            new["groups"] = {name: placed.spans for name, placed in groups.items()}
            dropped += [span for placed in groups.values() for span in placed.dropped]
        return new, dropped
