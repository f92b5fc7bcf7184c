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
from collections.abc import Iterator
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
        if (language := path.name.partition(".")[0]) != "en":
            yield language, folder / f"en.{ending}.gz", path


def load(english: Path, other: Path) -> tuple[list[Sentence], list[Sentence], list[Sentence]]:
    """Return the sources, the bare targets and the gold."""
    gold = read_sentences(other)
    return read_sentences(english), [Sentence(each.words) for each in gold], gold


def percent(*shares: float | None) -> list[float]:
    """Return shares as percentages."""
    return [100 * (share or 0.0) for share in shares]


def invalid(projections: list[Projection]) -> float:
    """Return the share of sentences in which the UD validator finds an error up to level 3."""
    with tempfile.TemporaryDirectory() as name:
        write_projections(path := Path(name, "out.conllu"), projections)
        command = [sys.executable, "-c", "from udtools.cli import main; main()", path]
        options = ["--lang", "ud", "--level", "3", "--max-err", "0"]
        done = subprocess.run([*map(str, command), *options], capture_output=True, text=True)
    report = done.stdout + done.stderr
    if not re.search("PASSED|FAILED", report):
        sys.exit(f"the validator did not run:\n{report[-2000:]}")
    return len(set(re.findall(r"Sent (\d+).*\[L\d (?!WARNING)", report))) / len(projections)


def train(sources: list[Sentence], targets: list[Sentence], **options: Any) -> list[Alignment]:
    """Return the link posteriors of an aligner that is trained as ``project`` would train it."""
    factors = default_factors(layers_of(sources[0]))
    aligner = Aligner(factors=factors, **options)
    pairs = list(token_pairs(zip(sources, targets, strict=True), aligner.settings))
    found = soft_links(aligner.fit(pairs), pairs)
    return [Alignment([cell[:2] for cell in cells], [cell[2] for cell in cells]) for cells in found]


def accuracy(folder: Path, encoder: Encoder | None) -> None:
    """Score the default settings."""
    names = ("Edges a sentence", "% correct", "Complete: UAS", "LAS", "UPOS", "% invalid")
    print_header("Target", *names)
    for language, *paths in translations(folder, "conllu"):
        sources, targets, gold = load(*paths)
        links = train(sources, targets, encoder=encoder)
        partial = evaluate(project(sources, targets, links=links), gold)
        whole = evaluate(trees := project(sources, targets, links=links, complete=True), gold)
        shares = (partial.edge_precision, whole.uas, whole.las, whole.tag_accuracy, invalid(trees))
        print_row([language, partial.edges_per_sentence, *percent(*shares)])
    print_header("Target", "Entity precision", "Recall", "F1")
    for language, *paths in translations(folder, "iob2"):
        sources, targets, gold = load(*paths)
        scores = evaluate(project(sources, targets, aligner=Aligner(encoder=encoder)), gold)
        print_row([language, *percent(scores.span_precision, scores.span_recall, scores.span_f1)])


def methods(folder: Path) -> None:
    """Compare training methods at the default threshold, and at equal numbers of edges."""
    fixed = (f"% correct at {edges} edges" for edges in EDGES)
    print_header("Target", "Training", "Edges a sentence", "% correct", *fixed)
    for language, *paths in translations(folder, "conllu"):
        sources, targets, gold = load(*paths)
        for method in METHODS:
            links, curve = train(sources, targets, training=method), {}
            for threshold in THRESHOLDS:
                edges = project(
                    sources, targets, links=links, layers=["edges"], threshold=threshold
                )
                scores = evaluate(edges, gold)
                curve[threshold] = scores.edges_per_sentence, *percent(scores.edge_precision)
            counts, correct = np.array(sorted(curve.values()), np.float64).T
            between = np.interp(EDGES, counts, correct, left=np.nan, right=np.nan).tolist()
            shown = ("-" if np.isnan(value) else value for value in between)
            print_row([language, method, *curve[0.5], *shown])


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
        pairs = [(s.words, t.words) for s, t in zip(sources, targets, strict=True)]
        (aligner := Aligner().fit(pairs)).save(model)
        texts = {
            source: gzip.decompress(english.read_bytes()).decode(),
            target: "".join(f"{' '.join(w.replace(' ', '') for w in t)}\n" for _, t in pairs),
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
        for copies, names in (10, list(commands)), (40, ["`--model`"]):
            for path, text in texts.items():
                path.write_text(text * copies, "utf-8")
            for label in names:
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
    given = parser.parse_args()
    if given.speed:
        speed(given.folder, given.earlier)
    elif given.methods:
        methods(given.folder)
    else:
        accuracy(given.folder, Encoder(given.encoder) if given.encoder else None)


if __name__ == "__main__":
    main()
