"""Accuracy of annotation projection from English, on the Parallel Universal Dependencies data.

    python benchmarks/projection.py DATA/pud            # edges, trees, tags and entities
    python benchmarks/projection.py DATA/pud --methods  # training methods, by edge accuracy
    python benchmarks/projection.py DATA/pud --speed

The folder holds LANGUAGE.conllu.gz and LANGUAGE.iob2.gz. The aligner is trained on those pairs
alone, and sees only the words of the target.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, warm_up

from align_plugin import Aligner
from align_plugin.adapters.transfer import Sentence, evaluate, project, read_sentences
from align_plugin.adapters.transfer.links import default_factors, soft_links, token_pairs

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


def accuracy(folder: Path) -> None:
    """Score the default settings."""
    print_header("Target", "Edges a sentence", "% correct", "Complete: UAS", "LAS", "UPOS")
    for language, *paths in translations(folder, "conllu"):
        sources, targets, gold = load(*paths)
        partial = evaluate(project(sources, targets), gold)
        whole = evaluate(project(sources, targets, complete=True), gold)
        shares = percent(partial.edge_precision, whole.uas, whole.las, whole.tag_accuracy)
        print_row([language, partial.edges_per_sentence, *shares])
    print_header("Target", "Entity precision", "Recall", "F1")
    for language, *paths in translations(folder, "iob2"):
        sources, targets, gold = load(*paths)
        scores = evaluate(project(sources, targets), gold)
        print_row([language, *percent(scores.span_precision, scores.span_recall, scores.span_f1)])


def methods(folder: Path) -> None:
    """Compare training methods at the default threshold, and at equal numbers of edges."""
    fixed = (f"% correct at {edges} edges" for edges in EDGES)
    print_header("Target", "Training", "Edges a sentence", "% correct", *fixed)
    for language, *paths in translations(folder, "conllu"):
        sources, targets, gold = load(*paths)
        factors = default_factors(sources)
        for method in METHODS:
            aligner = Aligner(training=method, factors=factors)
            aligner.fit(token_pairs(sources, targets, factors))
            links, curve = list(soft_links(sources, targets, aligner)), {}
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


def speed(folder: Path) -> None:
    """Time the whole command, training included."""
    print(machine())
    print_header("Target", "Options", "Seconds", "MB")
    with tempfile.TemporaryDirectory() as name:
        warm_up(Path(name))
        language, *paths = next(translations(folder, "conllu"))
        command = [*ALIGN_PLUGIN, "project", *paths, "-o", Path(name, "out.conllu")]
        run(command)
        for options in ([], ["--complete"]):
            cost = run([*command, *options])
            print_row([language, " ".join(options) or "none", cost.wall, round(cost.memory)])


def main() -> None:
    """Print one kind of table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", dest="table", action="store_const", const=methods)
    parser.add_argument("--speed", dest="table", action="store_const", const=speed)
    given = parser.parse_args()
    (given.table or accuracy)(given.folder)


if __name__ == "__main__":
    main()
