"""What the link classifier does to each use of links: link_uses.py DATA ENCODER."""

import argparse
import warnings
from itertools import islice
from pathlib import Path
from unittest import mock

import classifier
import markup
import projection
from measure import print_header, print_row
from numpy.typing import ArrayLike

from align_plugin import Aligner, AlignWarning
from align_plugin.adapters.encoder import Encoder
from align_plugin.adapters.text import PairTokenizer
from align_plugin.adapters.transfer import evaluate, project
from align_plugin.evaluation import read_gold
from align_plugin.model.classifier import mirrored

RULES = ("soft-union", "classifier")


class Remembering:
    """An encoder that computes each sentence once."""

    def __init__(self, name: str) -> None:
        self._encoder = Encoder(name)
        self._known: dict[tuple[str, ...], ArrayLike] = {}

    def __call__(self, sentences: list[list[str]]) -> list[ArrayLike]:
        new = [words for words in sentences if tuple(words) not in self._known]
        self._known.update(zip(map(tuple, new), self._encoder(new), strict=True))
        return [self._known[tuple(words)] for words in sentences]


def annotation(data: Path, encoder: Remembering) -> None:
    for ending, language, measures in [
        ("conllu", "es", {"uas": "UAS", "las": "LAS", "tag_accuracy": "UPOS"}),
        ("iob2", "pt", {"span_f1": "entity F1"}),
    ]:
        files = (data / "pud" / f"{code}.{ending}.gz" for code in ("en", language))
        sources, targets, gold = projection.load(*files)
        scores = []
        for rule in RULES:
            links = projection.train(sources, targets, encoder=encoder, decode=rule)
            scores.append(evaluate(project(sources, targets, links=links, complete=True), gold))
        for field, name in measures.items():
            print_row([f"{name}, PUD {language}", *(100 * getattr(s, field) for s in scores)])


def spans(data: Path, encoder: Remembering) -> None:
    for name, judge, size in [
        ("eurlex-de", markup.judge_markup, 500),
        ("xquad-es", markup.judge_spans, 80),
    ]:
        pairs, tokenizer = markup.read(data, name)[:size], PairTokenizer("en", name[-2:])
        shares = []
        for rule in RULES:
            verdicts = judge(name, pairs, Aligner(encoder=encoder, decode=rule), tokenizer)
            right = [verdict.right for verdict in verdicts if verdict.kind == "spans"]
            shares.append(100 * sum(right) / len(right))
        print_row([f"spans right, first {size} of {name}", *shares])


def terms(data: Path, name: str, cache: Path | None) -> None:
    """A term is right if, somewhere, no gold link joins it to a word outside it.

    The built-in weights have seen this gold, so weights without its family take their place.
    """
    others = [each for each in classifier.find_sets(data) if classifier.family(each) != "xlwa"]
    weights = mirrored(
        classifier.fit({each: classifier.describe(each, "guided", name, cache) for each in others})
    )
    gold = read_gold(data / "xlwa-es" / "gold.txt")
    encoded = classifier.encoded_pairs(data / "xlwa-es", name, cache)
    pairs = encoded[: len(gold)]
    consistent = set()
    for (source, target), each in zip(pairs, gold, strict=True):
        for start in range(len(source)):
            for stop in range(start + 1, start + 5):
                linked = [j for i, j in each.sure if start <= i < stop]
                columns = range(min(linked, default=0), max(linked, default=-1) + 1)
                if all(start <= i < stop for i, j in each.sure if j in columns):
                    sides = source[start:stop], target[columns.start : columns.stop]
                    consistent.add(tuple(" ".join(map(str, side)).lower() for side in sides))
    shares = []
    for rule in RULES:
        with mock.patch("align_plugin.model.model.built_in", return_value=weights):
            found = Aligner(decode=rule).fit(encoded).terms(pairs, min_count=1)
        shares.append(sum(term[:2] in consistent for term in islice(found, 1000)) / 10)
    print_row(["the first 1,000 terms that agree with the gold, xlwa-es", *shares])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("encoder")
    parser.add_argument("--cache", type=Path, help="as for classifier.py")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", AlignWarning)
    encoder = Remembering(arguments.encoder)
    print_header("Percent", *RULES)
    terms(arguments.data, arguments.encoder, arguments.cache)
    for measure in (spans, annotation):
        measure(arguments.data, encoder)


if __name__ == "__main__":
    main()
