"""Projection from file to file: the checks that can name a file and a line, and the reports."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Self

from align_plugin import Alignment, InputError
from align_plugin.files import read_links

from .corpus import check_tagged, chosen_layers
from .formats import TEXT, Document, read_document
from .links import check_links
from .projector import Linked, Projector, Rules
from .scoring import check_words, evaluate
from .sentence import Projection, Sentence, layers_of

THRESHOLDS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)

_MEASURES = {
    "edges_per_sentence": "edges a sentence",
    "edge_precision": "edges correct",
    "uas": "UAS",
    "las": "LAS",
    "tag_accuracy": "tag accuracy",
    "morphology_accuracy": "morphology accuracy",
    "span_precision": "span precision",
    "span_recall": "span recall",
    "span_f1": "span F1",
}


@dataclasses.dataclass(frozen=True)
class Job:
    """Two files that fit together, and what to project between them."""

    source: Document
    target: Document
    rules: Rules
    layers: frozenset[str]
    encoding: str | None

    @classmethod
    def open(cls, source: str, target: str, rules: Rules, encoding: str | None = None) -> Self:
        """Read both files. The target is blank in the layers to be projected."""
        annotated = read_document(source, encoding)
        if not any(annotated.sentences):
            raise InputError("there are no sentences; check the path", source)
        if annotated.format == TEXT:
            problem = "this is not CoNLL-U or IOB2 columns, and a DocBin's name must end in .spacy"
            raise InputError(f"{problem}; give the annotated file first", source)
        try:
            layers = chosen_layers(rules, annotated.sentences)
            check_tagged(rules, annotated.sentences, "source")
        except InputError as error:
            raise InputError(str(error), source) from None
        bare = read_document(target, encoding, layers)
        while len(bare.sentences) > len(annotated.sentences) and not bare.sentences[-1]:
            bare.sentences.pop()  # empty lines at the end of a text
        short, long = sorted((annotated, bare), key=lambda each: len(each.sentences))
        if (count := len(short.sentences)) < len(long.sentences):
            raise long.fault(
                f"this file has {len(long.sentences)} sentences but {short.path} has "
                f"{count} (TARGET was read as {bare.format}); give one translation for each",
                count,
            )
        try:
            check_tagged(rules, bare.sentences, "target")
        except InputError as error:
            raise InputError(str(error), target) from None
        return cls(annotated, bare, rules, layers, encoding)

    def read_links(self, path: str) -> list[Alignment]:
        """Read one line of links for each pair."""
        links, count = list(read_links(path, self.encoding)), len(self.source.sentences)
        while len(links) > count and not links[-1]:
            links.pop()
        if len(links) != count:
            problem = f"there are {len(links)} lines but {count} pairs; give one line for each"
            raise InputError(problem, path, min(len(links), count) + 1)
        for line, (source, target, alignment) in enumerate(self._pairs(links), 1):
            try:
                check_links(alignment, len(source), len(target))
            except InputError as error:
                raise InputError(str(error), path, line) from None
        return links

    def read_gold(self, path: str) -> list[Sentence]:
        """Read the right annotation of the first targets."""
        gold, targets = read_document(path, self.encoding), self.target.sentences
        if not any(self.layers & layers_of(sentence) for sentence in gold.sentences):
            problem = f"there are no gold {' or '.join(sorted(self.layers))}; check the path"
            raise InputError(problem, path)
        if len(gold.sentences) > len(targets):
            problem = f"this file has {len(gold.sentences)} sentences but TARGET has {len(targets)}"
            raise gold.fault(f"{problem}; remove those that are not in TARGET", len(targets))
        for index, (target, right) in enumerate(zip(targets, gold.sentences, strict=False)):
            try:
                check_words(target, right)
            except InputError as error:
                raise gold.fault(str(error), index) from None
        return gold.sentences

    def project(self, links: Sequence[Alignment]) -> list[Projection]:
        """Project every pair, whether or not it passes the filters."""
        return Projector(self.rules).learn_and_project(self._pairs(links), self.layers)

    def summary(self, projections: Sequence[Projection]) -> str:
        """Say what was kept, transferred, filled and dropped."""
        kept = list(filter(self.rules.keeps, projections))
        sentences = [projection.sentence for projection in kept]
        parts = [f"{sum(map(len, sentences))} words"]
        for layer, field in (("edges", "heads"), ("tags", "tags")):
            if layer in self.layers:
                count = sum(v is not None for each in sentences for v in getattr(each, field))
                filled = sum(len(getattr(each, f"filled_{field}")) for each in kept)
                parts.append(f"{count} {layer}" + f" ({filled} filled)" * self.rules.complete)
        if self.layers & {"entities", "groups"}:
            spans = [g for each in sentences for g in (each.entities or (), *each.groups.values())]
            dropped = sum(len(projection.dropped) for projection in kept)
            parts.append(f"{sum(map(len, spans))} spans ({dropped} dropped)")
        return f"kept {len(kept)} of {len(projections)} sentences: {', '.join(parts)}"

    def report(
        self, projections: Sequence[Projection], links: Sequence[Alignment], gold: list[Sentence]
    ) -> Iterator[str]:
        """Yield the scores of the kept sentences, and the trade-off of edges over thresholds."""
        scores = evaluate(filter(self.rules.keeps, projections), gold)
        for field, name in _MEASURES.items():
            if (value := getattr(scores, field)) is not None:
                shown = f"{value:.1f}" if field == "edges_per_sentence" else f"{100 * value:.1f}%"
                yield f"{name}: {shown}"
        if scores.uas is not None:
            yield "\nthreshold  edges a sentence  % correct"
            for threshold, edges, correct in self.curve(links, gold):
                yield f"{threshold:9.2f}  {edges:16.1f}  {100 * correct:9.1f}"

    def curve(
        self, links: Sequence[Alignment], gold: list[Sentence]
    ) -> Iterator[tuple[float, float, float]]:
        """Yield thresholds with the edges a sentence that transfer, and the share that is right."""
        pairs = self._pairs(links)[: len(gold)]
        for threshold in THRESHOLDS:
            projector = Projector(Rules(threshold=threshold, pos_filter=self.rules.pos_filter))
            scores = evaluate(projector.learn_and_project(pairs, frozenset({"edges"})), gold)
            yield threshold, scores.edges_per_sentence or 0.0, scores.edge_precision or 0.0

    def _pairs(self, links: Sequence[Alignment]) -> list[Linked]:
        return list(map(Linked, self.source.sentences, self.target.sentences, links))
