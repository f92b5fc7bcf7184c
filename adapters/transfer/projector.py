"""Projects the layers of pairs, given their links."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, zip_longest
from typing import Any, NamedTuple, Self

from align_plugin import MAX_TOKENS, InputError, ModelError

from ..disk_list import batches
from .attachment import Attachments
from .capitals import Capitals
from .drafts import Draft
from .edges import Tree, transfer_edges
from .linear import LinearModel
from .links import Cells, Matrix, compatible, link_matrix
from .names import Example, Names
from .parser import Parser
from .rules import Rules
from .sample import Sample
from .sentence import Projection, Sentence, altered, morphology_under
from .spans import Placed, transfer_nested, transfer_spans
from .tagger import revise_tags, train_tagger
from .tags import Tags, complete_tags, count_tags, transfer_tags, word_keys
from .trees import complete_trees
from .votes import Votes

_FORMAT = 2
_WORD_LAYERS = ("tags", "morphology")
_AT_ONCE = 2500
"""Trees are completed for so many pairs together."""
_CONFIDENT = 0.5
"""Completion learns from the edges whose links are above this, whatever the threshold."""


class Linked(NamedTuple):
    """A pair with its links. The target is blank in the layers to be projected."""

    source: Sentence
    target: Sentence
    links: Cells


def check_length(sentence: Sentence) -> None:
    """Raise ``InputError`` for a sentence whose matrices would be too large."""
    if len(sentence) > MAX_TOKENS:
        raise InputError(
            f"{len(sentence)} words is over the limit of {MAX_TOKENS}; split the text into "
            "sentences, with an empty line after each in CoNLL-U and IOB2"
        )


def _check_counts(counts: Mapping[str, float]) -> None:
    if not all(0 <= value < math.inf for value in counts.values()):
        raise ValueError("not a count")


class Projector:
    """Applies the rules to pairs, with the corpus-wide statistics that they need."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._votes = {layer: Votes(word_keys) for layer in _WORD_LAYERS}
        self._attachments = Attachments()
        self._capitals = Capitals()
        self._tagger: LinearModel | None = None
        self._parser: Parser | None = None
        self._names = Names({})

    def learn(self, pairs: Iterable[Linked], layers: frozenset[str]) -> Self:
        """Gather the statistics, in up to two passes over the pairs, and train on a sample."""
        voted: set[str] = set()
        if self.rules.complete:
            voted.update(layers.intersection(_WORD_LAYERS))
            if "edges" in layers:
                voted.add("tags")  # attachments go by tags
        sample = Sample[Linked]()
        if voted or "entities" in layers:
            for source, target, links in self._usable(pairs):
                if "entities" in layers and source.entities:
                    self._capitals.add(source, target.words, link_matrix(source, target, links))
                for layer in voted:
                    count_tags(self._votes[layer], target.words, getattr(source, layer), links)
                if links:
                    sample.add(Linked(source, target, links), len(target))
        examples = sample.items()
        if "entities" in layers:
            self._names = Names.learned(list(self._entity_examples(examples)))
        if "tags" in voted and any(any(pair.source.tags) for pair in examples):
            self._tagger = train_tagger(self._voted(examples)[0])
        if self.rules.complete and "edges" in layers:
            for batch in batches(self._usable(pairs), _AT_ONCE):
                self._attachments.add(self._drafts(batch, _CONFIDENT, subtypes=True))
            drafts = self._drafts(examples, _CONFIDENT, subtypes=False)
            if any(draft.edges for draft in drafts):
                trees = complete_trees(self._attachments, None, drafts, subtypes=False)
                self._parser = Parser.trained(drafts, trees)
        return self

    def project(self, pairs: Iterable[Linked], layers: frozenset[str]) -> Iterator[Projection]:
        """Project pairs with the statistics at hand, whether or not they pass the filters."""
        rules = self.rules
        indices = count()
        for batch in batches(self._usable(pairs), _AT_ONCE):
            tagged = list(self._tagged(batch, layers))
            drafts, trees = [], []
            if "edges" in layers:
                drafts = self._drafts([pair for pair, _ in tagged], rules.cut, rules.subtypes)
                trees = self._trees(drafts)
            for (pair, tags), draft, tree in zip_longest(tagged, drafts, trees):
                yield self._projection(pair, layers, next(indices), tags, draft, tree)

    def to_bytes(self) -> bytes:
        """Return the statistics as JSON."""
        votes = {layer: each.counts for layer, each in self._votes.items()}
        saved = {
            "format": _FORMAT,
            "votes": votes,
            "attachments": self._attachments.saved(),
            "capitals": self._capitals.counts,
            "names": self._names.saved(),
            "tagger": self._tagger.saved() if self._tagger else None,
            "parser": [model.saved() for model in self._parser] if self._parser else None,
        }
        return json.dumps(saved).encode()

    def from_bytes(self, data: bytes) -> Self:
        """Take on the statistics of ``to_bytes``."""
        try:
            saved = json.loads(data)
            if saved["format"] > _FORMAT:
                raise ModelError(
                    f"the projection statistics are in format {saved['format']}, and this "
                    f"release reads up to {_FORMAT}; upgrade align-plugin"
                )
            _check_counts(saved["capitals"])
            for table in [saved["attachments"]["labels"], *saved["votes"].values()]:
                for counts in table.values():
                    _check_counts(counts)
            self._votes = {layer: Votes(word_keys, saved["votes"][layer]) for layer in _WORD_LAYERS}
            self._attachments = Attachments(saved["attachments"])
            self._capitals = Capitals(saved["capitals"])
            # Format 1 has none of these three, and so gives the results that it always gave.
            self._names = Names.loaded(saved.get("names", []))
            tagger, parser = saved.get("tagger"), saved.get("parser")
            self._tagger = LinearModel.loaded(tagger) if tagger else None
            self._parser = Parser(*map(LinearModel.loaded, parser)) if parser else None
        except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
            raise ModelError("the projection statistics are damaged; save them again") from None
        return self

    def _usable(self, pairs: Iterable[Linked]) -> Iterable[Linked]:
        if self.rules.pos_filter:
            return (pair._replace(links=compatible(*pair)) for pair in pairs)
        return pairs

    def _tags(self, layer: str, pair: Linked) -> Tags:
        values, cut = getattr(pair.source, layer), self.rules.cut
        if self.rules.complete:
            return complete_tags(self._votes[layer], pair.target.words, values, pair.links, cut)
        return transfer_tags(values, pair.links, len(pair.target), cut)

    def _voted(self, pairs: Sequence[Linked]) -> tuple[list[Draft], list[Tags]]:
        """Return drafts with the tags of the links and votes alone, and those tags."""
        tags = [self._tags("tags", pair) for pair in pairs]
        drafts = [
            Draft(source, links, target.words, tuple(found.values), target.morphology, edges={})
            for (source, target, links), found in zip(pairs, tags, strict=True)
        ]
        return drafts, tags

    def _projected_tags(self, pairs: Sequence[Linked]) -> list[Tags]:
        drafts, tags = self._voted(pairs)
        if self.rules.complete and self._tagger:
            revise_tags(self._tagger, drafts, tags)
        return tags

    def _tagged(
        self, pairs: Sequence[Linked], layers: frozenset[str]
    ) -> Iterator[tuple[Linked, Tags]]:
        """Yield pairs whose targets have their new tags and morphology, and those tags."""
        projected = iter(self._projected_tags(pairs) if "tags" in layers else ())
        for pair in pairs:
            source, target, links = pair
            tags = Tags(values=[], confidences=[0.0] * len(target), filled=set())
            new = {}
            if "tags" in layers:
                tags = next(projected)
                new["tags"] = tuple(tags.values)
                if any(target.morphology):
                    new["morphology"] = morphology_under(target, tags.values)
            if "morphology" in layers:
                new["morphology"] = tuple(self._tags("morphology", pair).values)
            yield Linked(source, altered(target, **new), links), tags

    def _drafts(self, pairs: Sequence[Linked], threshold: float, subtypes: bool) -> list[Draft]:
        """Transfer edges. Attachments go by the target's tags, or else by projected ones."""
        tags = [pair.target.tags for pair in pairs]
        if self.rules.complete:
            untagged = [n for n, own in enumerate(tags) if not any(own)]
            projected = self._projected_tags([pairs[n] for n in untagged])
            for n, found in zip(untagged, projected, strict=True):
                tags[n] = found.values
        drafts = []
        for (source, target, links), values in zip(pairs, tags, strict=True):
            edges = transfer_edges(source, links, threshold, subtypes)
            drafts.append(Draft(source, links, target.words, values, target.morphology, edges))
        return drafts

    def _trees(self, drafts: Sequence[Draft]) -> list[Tree]:
        if not self.rules.complete:
            return [Tree.of(draft.edges, len(draft.words)) for draft in drafts]
        return complete_trees(self._attachments, self._parser, drafts, subtypes=self.rules.subtypes)

    def _projection(
        self,
        pair: Linked,
        layers: frozenset[str],
        index: int,
        tags: Tags,
        draft: Draft | None,
        tree: Tree | None,
    ) -> Projection:
        size = len(pair.target)
        new, outcomes = self._spans(pair, layers)
        if draft is not None and tree is not None:
            new["heads"] = tuple(tree.heads)
            new["labels"] = tuple(tree.labels)
            strengths = [edge.confidence for edge in draft.edges.values()]
        else:
            # After sorting, each word's strongest link comes last, so the dict keeps that one.
            by_word = sorted((j, confidence) for _, j, confidence in pair.links)
            strongest = dict(by_word)
            strengths = [each for each in strongest.values() if each > self.rules.cut]
        return Projection(
            sentence=altered(pair.target, **new),
            index=index,
            layers=layers,
            head_confidences=tuple(tree.confidences) if tree else (0.0,) * size,
            tag_confidences=tuple(tags.confidences),
            filled_heads=frozenset(tree.filled if tree else ()),
            filled_tags=frozenset(tags.filled),
            dropped=tuple(span for placed in outcomes for span in placed.dropped),
            shrunk=tuple(span for placed in outcomes for span in placed.shrunk),
            coverage=len(strengths) / max(size, 1),
            confidence=sum(strengths) / max(len(strengths), 1),
        )

    def _linked_entities(self, pair: Linked, matrix: Matrix) -> Placed:
        source, target, _ = pair
        return transfer_spans(
            source.entities or (),
            source.words,
            target.words,
            matrix,
            self.rules.cut,
            unknown=source.uncertain,
            capitals=self._capitals,
        )

    def _entity_examples(self, pairs: Iterable[Linked]) -> Iterator[Example]:
        for pair in pairs:
            if pair.source.entities is not None:
                placed = self._linked_entities(pair, link_matrix(*pair))
                yield Example(pair.target.words, placed.spans)

    def _spans(self, pair: Linked, layers: frozenset[str]) -> tuple[dict[str, Any], list[Placed]]:
        """Return the target's new span fields, and the outcome for the entities and each group."""
        source, target, _ = pair
        if layers.isdisjoint(("entities", "groups")):
            return {}, []
        matrix = link_matrix(source, target, pair.links)
        cut = self.rules.cut
        new: dict[str, Any] = {}
        outcomes = []
        if "entities" in layers and source.entities is not None:
            placed = self._names.revised(self._linked_entities(pair, matrix), target.words)
            new["entities"] = tuple(placed.spans)
            new["uncertain"] = frozenset(placed.uncertain)
            outcomes.append(placed)
        if "groups" in layers:
            transfer = transfer_nested if self.rules.nested else transfer_spans
            new["groups"] = {}
            for name, spans in source.groups.items():
                placed = transfer(spans, source.words, target.words, matrix, cut)
                new["groups"][name] = tuple(placed.spans)
                outcomes.append(placed)
        return new, outcomes
