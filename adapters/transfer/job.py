"""Projection from file to file: the checks that can name a file and a line, and the reports."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import Self

from align_plugin import InputError
from align_plugin.files import open_output, read_links

from ..disk_list import DiskList
from .formats import CONLLU, TEXT, choose_format, open_document, write_layers
from .formats.ids import Ids
from .formats.rows import Additions
from .formats.text import Split
from .links import Cells, cells_of, check_links
from .projector import Linked, Projector
from .rules import Rules
from .scoring import check_words, evaluate
from .sentence import Projection, Sentence, layers_of
from .sides import Side
from .tags import transfer_tags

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
    """Two files that fit together, and what to project between them.

    Once it has ``links``, it can be iterated any number of times.
    """

    source: Side
    target: Side
    rules: Rules
    layers: frozenset[str]
    encoding: str | None
    temp_dir: str | None
    misc: Sequence[str] = ()
    """The keys of MISC to project too."""
    links: Iterable[Cells] = ()

    @classmethod
    def open(
        cls,
        source: str,
        target: str,
        rules: Rules,
        encoding: str | None = None,
        temp_dir: str | None = None,
        split: Split | None = None,
        misc: Sequence[str] = (),
    ) -> Self:
        """Read both files. The target is blank in the layers to be projected."""
        annotated = Side(open_document(source, encoding), temp_dir, written=False, misc=misc)
        if not annotated.filled:
            raise InputError("there are no sentences; check the path", source)
        if annotated.document.format == TEXT:
            problem = "this is not CoNLL-U or IOB2 columns, and a DocBin's name must end in .spacy"
            raise InputError(f"{problem}; give the annotated file first", source)
        if lacking := [key for key in misc if key not in annotated.misc_found]:
            problem = f"no word has {lacking[0]} in MISC or as a column of CoNLL-U Plus"
            raise InputError(f"{problem}; check --misc", source)
        try:
            only_misc = misc and not annotated.survey.layers
            layers = frozenset() if only_misc else annotated.survey.chosen_layers(rules)
            annotated.survey.check_tagged(rules, "source")
        except InputError as error:
            raise InputError(str(error), source) from None
        document = open_document(target, encoding, ignore=layers, split=split)
        bare = Side(document, temp_dir, written=True)
        annotated.pair_with(bare)
        try:
            bare.survey.check_tagged(rules, "target")
        except InputError as error:
            raise InputError(str(error), target) from None
        return cls(annotated, bare, rules, layers, encoding, temp_dir, misc)

    def pairs(self) -> Iterator[tuple[Sentence, Sentence]]:
        """Yield each source with its target."""
        return zip(self.source, self.target, strict=False)

    def __iter__(self) -> Iterator[Linked]:
        return map(Linked, self.source, self.target, self.links)

    def with_links(self, links: Iterable[Cells], threshold: float) -> Self:
        """Return a job that has these links, one list for each pair."""
        rules = dataclasses.replace(self.rules, threshold=threshold)
        return dataclasses.replace(self, links=DiskList(links, self.temp_dir), rules=rules)

    def read_links(self, path: str) -> Iterator[Cells]:
        """Read one line of links for each pair."""
        lines = read_links(path, self.encoding)
        count = len(self.source)
        line = 0
        for line, ((source, target), links) in enumerate(zip(self.pairs(), lines, strict=False), 1):
            try:
                check_links(links, len(source), len(target))
            except InputError as error:
                raise InputError(str(error), path, line) from None
            yield cells_of(links)
        last = line
        for number, links in enumerate(lines, line + 1):
            if links:  # the file may end in empty lines
                last = number
        if last != count:
            problem = f"there are {last} lines but {count} pairs; give one line for each"
            raise InputError(problem, path, min(last, count) + 1)

    def write_links(self, path: str) -> None:
        """Write the links that count, a line for each pair."""
        with open_output(path) as file:
            for cells in self.links:
                kept = (f"{i}-{j}" for i, j, weight in cells if weight > self.rules.threshold)
                file.write(f"{' '.join(kept)}\n".encode())

    def _additions(self, path: str) -> Iterator[Additions]:
        """Yield what each target takes from its source besides the layers."""
        # Comments would be new to those who read plain columns.
        takes_ids = choose_format(path, self.layers) in (CONLLU, self.source.document.format)
        ids: Iterator[Ids] = self.source.ids() if takes_ids else repeat({}, len(self.source))
        if not self.misc:
            yield from map(Additions, ids)
            return
        for own, misc, (_, target, links) in zip(ids, self.source.misc(), self, strict=False):
            found = {
                key: transfer_tags(values, links, len(target), self.rules.threshold).values
                for key, values in misc.items()
            }
            yield Additions(own, found)

    def read_gold(self, path: str) -> list[Sentence]:
        """Read the right annotation of the first targets."""
        document = open_document(path, self.encoding)
        count = len(self.source)
        gold = list(document.sentences())
        if not any(self.layers & layers_of(sentence) for _, sentence in gold):
            problem = f"there are no gold {' or '.join(sorted(self.layers))}; check the path"
            raise InputError(problem, path)
        if len(gold) > count:
            problem = f"this file has {len(gold)} sentences but TARGET has {count}"
            start, _ = gold[count]
            raise document.fault(f"{problem}; remove those that are not in TARGET", start)
        for target, (start, right) in zip(self.target, gold, strict=False):
            try:
                check_words(target, right)
            except InputError as error:
                raise document.fault(str(error), start) from None
        return [sentence for _, sentence in gold]

    def write(self, path: str, scored: int = 0) -> tuple[str, list[Projection]]:
        """Project and write. Returns a summary, and what was kept of the first ``scored`` pairs."""
        projector = Projector(self.rules).learn(self, self.layers)
        counts: Counter[str] = Counter()
        first = []

        def kept() -> Iterator[tuple[Projection, Additions]]:
            projections = projector.project(self, self.layers)
            for projection, additions in zip(projections, self._additions(path), strict=True):
                if not self.rules.keeps(projection):
                    continue
                counts.update(_counts(projection))
                if projection.index < scored:
                    first.append(projection)
                yield projection, additions

        write_layers(path, kept(), self.layers)
        return self._summary(counts), first

    def _summary(self, counts: Counter[str]) -> str:
        parts = [f"{counts['words']} words"]
        for layer in ("edges", "tags"):
            if layer in self.layers:
                part = f"{counts[layer]} {layer}"
                if self.rules.complete:
                    filled = counts[f"filled {layer}"]
                    part += f" ({filled} filled)"
                parts.append(part)
        if self.layers & {"entities", "groups"}:
            parts.append(f"{counts['spans']} spans ({counts['dropped']} dropped)")
        if counts["shrunk"]:
            parts.append(f"{counts['shrunk']} shrunk to avoid overlap (--nested keeps them whole)")
        return f"kept {counts['sentences']} of {len(self.source)} sentences: {', '.join(parts)}"

    def report(self, kept: Sequence[Projection], gold: list[Sentence]) -> Iterator[str]:
        """Yield the scores of the kept sentences, and the trade-off of edges over thresholds."""
        scores = evaluate(kept, gold)
        for field, name in _MEASURES.items():
            value = getattr(scores, field)
            if value is not None:
                shown = f"{value:.1f}" if field == "edges_per_sentence" else f"{100 * value:.1f}%"
                yield f"{name}: {shown}"
        if scores.uas is not None:
            yield "\nthreshold  edges a sentence  % correct"
            for threshold, edges, correct in self.curve(gold):
                yield f"{threshold:9.2f}  {edges:16.1f}  {100 * correct:9.1f}"

    def curve(self, gold: list[Sentence]) -> Iterator[tuple[float, float, float]]:
        """Yield thresholds with the edges a sentence that transfer, and the share that is right."""
        pairs = list(islice(self, len(gold)))
        for threshold in THRESHOLDS:
            projector = Projector(Rules(threshold=threshold, pos_filter=self.rules.pos_filter))
            scores = evaluate(projector.project(pairs, frozenset({"edges"})), gold)
            yield threshold, scores.edges_per_sentence or 0.0, scores.edge_precision or 0.0


def _counts(projection: Projection) -> dict[str, int]:
    sentence = projection.sentence
    return {
        "sentences": 1,
        "words": len(sentence),
        "edges": len(sentence) - sentence.heads.count(None),
        "tags": len(sentence) - sentence.tags.count(None),
        "filled edges": len(projection.filled_heads),
        "filled tags": len(projection.filled_tags),
        "spans": len(sentence.entities or ()) + sum(map(len, sentence.groups.values())),
        "dropped": len(projection.dropped),
        "shrunk": len(projection.shrunk),
    }
