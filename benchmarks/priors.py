"""Measure what each kind of prior knowledge does on real data.

    python benchmarks/priors.py DATA

Lemmas and tags are judged on the PUD treebanks, by the English dependency edges that land on an
edge of the translation. The others are judged by AER on the last half of a set's gold, with
knowledge taken from the first half.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import conllu
from measure import print_header, print_row

from align_plugin import Aligner, Pair, ParallelText
from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_lines

FACTORS: dict[str, dict[str, Any]] = {
    "none": {"factors": "word|_|_"},
    "lemma view": {"factors": "word|lemma|_"},
    "tags: link": {"factors": "word|_|tag", "tag_priors": "link"},
    "tags: null": {"factors": "word|_|tag", "tag_priors": "null"},
    "tags: jump": {"factors": "word|_|tag", "tag_priors": "jump"},
    "lemmas and all tag priors": {"factors": "word|lemma|tag"},
}
Tree = list[Any]


def _trees(path: Path) -> list[Tree]:
    sentences = conllu.parse("\n".join(read_lines(path)) + "\n")
    return [[word for word in sentence if isinstance(word["id"], int)] for sentence in sentences]


def _edges(
    options: dict[str, Any], sources: list[Tree], targets: list[Tree]
) -> tuple[float, float]:
    """Return the transferred edges a sentence, and the percentage that are right."""

    def tokens(tree: Tree) -> Sequence[tuple[str, ...]]:
        return [(word["form"], word["lemma"], word["upos"]) for word in tree]

    pairs = list(zip(map(tokens, sources), map(tokens, targets), strict=True))
    edges = right = 0
    found = Aligner(**options).fit(pairs).align_many(pairs)
    for source, target, alignment in zip(sources, targets, found, strict=True):
        # The surest link of each source word comes last, and so it is the one that stays.
        by_confidence = sorted(zip(alignment.confidences, alignment, strict=True))
        partner = {i: j for _, (i, j) in by_confidence}
        for i, j in partner.items():
            source_head = source[i]["head"] - 1  # CoNLL-U counts from 1
            if source_head in partner:
                edges += 1
                target_head = target[j]["head"] - 1
                if target_head == partner[source_head]:
                    right += 1
    return edges / len(pairs), 100 * right / edges


def factors(data: Path) -> None:
    trees = {code: _trees(data / "pud" / f"{code}.conllu.gz") for code in ("en", "es", "fr")}
    print_header("Prior", "es: edges", "es: % correct", "fr: edges", "fr: % correct")
    for name, options in FACTORS.items():
        spanish = _edges(options, trees["en"], trees["es"])
        french = _edges(options, trees["en"], trees["fr"])
        print_row([name, *spanish, *french])


def knowledge(data: Path) -> None:
    print_header(
        "Set", "None", "Dictionary", "Known links", "xlwa-bg as an extra corpus, weight 0.5"
    )
    related = [(ParallelText(data / "xlwa-bg" / "corpus.txt.gz"), 0.5)]
    for name in ("xlwa-ru", "xlwa-et"):
        pairs = list(ParallelText(data / name / "corpus.txt.gz"))
        gold = read_gold(data / name / "gold.txt")
        half = len(gold) // 2
        linked_words: set[tuple[str, str]] = set()
        hinted: list[Any] = []
        for (source, target), reference in zip(pairs, gold[:half], strict=False):
            linked_words.update((source[i], target[j]) for i, j in reference.sure)
            hinted.append(Pair(source, target, known=reference.sure))
        hinted.extend(pairs[half:])
        entries = sorted(linked_words)
        aligners = [
            Aligner().fit(pairs),
            Aligner().fit(pairs, dictionary=entries),
            Aligner().fit(hinted),
            Aligner().fit(pairs, extra=related),
        ]
        scores = [evaluate(gold[half:], aligner.align_many(pairs[half:])) for aligner in aligners]
        rates = [100 * score.aer for score in scores]
        print_row([name, *rates])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    factors(data)
    knowledge(data)


if __name__ == "__main__":
    main()
