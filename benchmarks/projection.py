"""Accuracy of annotation projection from English, on the Parallel Universal Dependencies data.

    python benchmarks/projection.py DATA/pud            # edges, trees, tags and entities
    python benchmarks/projection.py DATA/pud --methods  # training methods, by edge accuracy
    python benchmarks/projection.py DATA/pud --encoder NAME
    python benchmarks/projection.py DATA/pud --speed [--earlier COMMAND]

The folder holds LANGUAGE.conllu.gz and LANGUAGE.iob2.gz. The aligner is trained on those pairs
alone, and sees only the words of the target. Validity needs the udtools package.
"""

import argparse
import gzip
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, warm_up

from align_plugin import Aligner, Alignment
from align_plugin.adapters.encoder import Encoder
from align_plugin.adapters.transfer import (
    Projection,
    Sentence,
    evaluate,
    project,
    read_sentences,
    write_projections,
)
from align_plugin.adapters.transfer.links import default_factors, soft_links, token_pairs
from align_plugin.adapters.transfer.sentence import layers_of

METHODS = ("independent", "agreement", "bijective", "symmetric")
THRESHOLDS = (0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.995)
EDGES = (13, 15)
"""Methods are compared where they transfer this many edges a sentence."""


def translations(folder: Path, ending: str) -> Iterator[tuple[str, Path, Path]]:
    """Yield each language with the English file and its own."""
    for path in sorted(folder.glob(f"*.{ending}.gz")):
        language = path.name.partition(".")[0]
        if language != "en":
            yield language, folder / f"en.{ending}.gz", path


def load(english: Path, other: Path) -> tuple[list[Sentence], list[Sentence], list[Sentence]]:
    """Return the sources, the bare targets and the gold."""
    gold = read_sentences(other)
    return read_sentences(english), [Sentence(each.words) for each in gold], gold


def percent(*shares: float | None) -> list[float]:
    """Return shares as percentages."""
    return [0.0 if share is None else 100.0 * share for share in shares]


def invalid(projections: list[Projection]) -> float:
    """Return the share of sentences in which the UD validator finds an error up to level 3."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "out.conllu")
        write_projections(path, projections)
        command = [sys.executable, "-c", "from udtools.cli import main; main()", path]
        options = ["--lang", "ud", "--level", "3", "--max-err", "0"]
        done = subprocess.run([*map(str, command), *options], capture_output=True, text=True)
    report = done.stdout + done.stderr
    if not re.search("PASSED|FAILED", report):
        sys.exit(f"the validator did not run:\n{report[-2000:]}")
    with_errors = set(re.findall(r"Sent (\d+).*\[L\d (?!WARNING)", report))
    return len(with_errors) / len(projections)


def train(sources: list[Sentence], targets: list[Sentence], **options: Any) -> list[Alignment]:
    """Return the link posteriors of an aligner that is trained as ``project`` would train it."""
    factors = default_factors(layers_of(sources[0]))
    aligner = Aligner(factors=factors, **options)
    pairs = list(token_pairs(zip(sources, targets, strict=True), aligner.settings))
    alignments = []
    for cells in soft_links(aligner.fit(pairs), pairs):
        links = [(i, j) for i, j, _ in cells]
        posteriors = [posterior for _, _, posterior in cells]
        alignments.append(Alignment(links, posteriors))
    return alignments


def accuracy(folder: Path, encoder: Encoder | None) -> None:
    """Score the default settings."""
    names = ("Edges a sentence", "% correct", "Complete: UAS", "LAS", "UPOS", "% invalid")
    print_header("Target", *names)
    for language, english, other in translations(folder, "conllu"):
        sources, targets, gold = load(english, other)
        links = train(sources, targets, encoder=encoder)
        partial = evaluate(project(sources, targets, links=links), gold)
        trees = project(sources, targets, links=links, complete=True)
        whole = evaluate(trees, gold)
        shares = (partial.edge_precision, whole.uas, whole.las, whole.tag_accuracy, invalid(trees))
        print_row([language, partial.edges_per_sentence, *percent(*shares)])
    print_header("Target", "Entity precision", "Recall", "F1")
    for language, english, other in translations(folder, "iob2"):
        sources, targets, gold = load(english, other)
        scores = evaluate(project(sources, targets, aligner=Aligner(encoder=encoder)), gold)
        print_row([language, *percent(scores.span_precision, scores.span_recall, scores.span_f1)])


def methods(folder: Path) -> None:
    """Compare training methods at the default threshold, and at equal numbers of edges."""
    fixed = (f"% correct at {edges} edges" for edges in EDGES)
    print_header("Target", "Training", "Edges a sentence", "% correct", *fixed)
    for language, english, other in translations(folder, "conllu"):
        sources, targets, gold = load(english, other)
        for method in METHODS:
            links = train(sources, targets, training=method)
            curve = {}
            for threshold in THRESHOLDS:
                edges = project(
                    sources, targets, links=links, layers=["edges"], threshold=threshold
                )
                scores = evaluate(edges, gold)
                precision = percent(scores.edge_precision)[0]
                curve[threshold] = (scores.edges_per_sentence, precision)
            counts, correct = np.array(sorted(curve.values()), np.float64).T
            between = np.interp(EDGES, counts, correct, left=np.nan, right=np.nan).tolist()
            shown = ("-" if np.isnan(value) else value for value in between)
            print_row([language, method, *curve[0.5], *shown])


def _token_line(words: Sequence[str]) -> str:
    """Join words into a line, in which one that has spaces must stay a single token."""
    return " ".join(word.replace(" ", "") for word in words) + "\n"


def speed(folder: Path, earlier: str | None) -> None:
    """Measure ``project --complete`` on copies of the first treebank, onto its bare words."""
    print(machine())
    print_header("Pairs", "Links from", "Seconds", "CPU seconds", "MB")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        source, target, links, model = (scratch / each for each in ("s.conllu", "t", "l", "m"))
        warm_up(scratch)
        _, english, other = next(translations(folder, "conllu"))
        sources, targets, _ = load(english, other)
        pairs = [(left.words, right.words) for left, right in zip(sources, targets, strict=True)]
        aligner = Aligner().fit(pairs)
        aligner.save(model)
        texts = {
            source: gzip.decompress(english.read_bytes()).decode(),
            target: "".join(_token_line(sentence.words) for sentence in targets),
            links: "".join(f"{each}\n" for each in aligner.align_many(pairs)),
        }
        arguments = ["project", source, target, "-o", scratch / "out.conllu", "--complete"]
        commands = {
            "`--model`": [*ALIGN_PLUGIN, *arguments, "--model", model],
            "`--links`": [*ALIGN_PLUGIN, *arguments, "--links", links],
            "training": [*ALIGN_PLUGIN, *arguments],
        }
        if earlier:
            commands["training, earlier release"] = [earlier, *arguments]
        labels_by_copies = {10: list(commands), 40: ["`--model`"]}
        for copies, labels in labels_by_copies.items():
            for path, text in texts.items():
                path.write_text(text * copies, "utf-8")
            for label in labels:
                cost = run(commands[label])
                print_row([copies * len(pairs), label, cost.wall, cost.cpu, round(cost.memory)])


def main() -> None:
    """Print one kind of table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", action="store_true")
    parser.add_argument("--speed", action="store_true")
    parser.add_argument("--encoder", metavar="NAME", help="a pretrained encoder, for accuracy")
    parser.add_argument("--earlier", metavar="COMMAND", help="another align-plugin, for --speed")
    arguments = parser.parse_args()
    if arguments.speed:
        speed(arguments.folder, arguments.earlier)
    elif arguments.methods:
        methods(arguments.folder)
    else:
        encoder = Encoder(arguments.encoder) if arguments.encoder else None
        accuracy(arguments.folder, encoder)


if __name__ == "__main__":
    main()
