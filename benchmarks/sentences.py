"""Sentence pairs from documents: accuracy, long gaps, time and memory, beside hunalign.

    python benchmarks/sentences.py DATA [--hunalign PROGRAM] [--encoder NAME]

DATA has ``documents/alpine``, ``documents/novels`` and ``hansards``.
"""

import argparse
import gzip
import json
import random
import tempfile
from collections.abc import Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from measure import ALIGN_PLUGIN, Cost, machine, median_cost, print_header, print_row, run

from align_plugin.adapters.text import Tokenizer

Group = tuple[tuple[int, ...], tuple[int, ...]]
GAP = 150


class Document(NamedTuple):
    """Two sides, with their gold."""

    sides: tuple[list[str], list[str]]
    gold: set[Group]
    inserted: tuple[int, range] = (0, range(0))
    """The side and the sentences of an added gap, which are not scored if they stand alone."""


def read_groups(path: Path) -> dict[Group, float]:
    """Read lines such as ``[6]:[6, 7]:0.9``."""
    groups = {}
    for line in path.read_text().splitlines():
        source, target, *confidence = map(json.loads, line.split(":"))
        groups[tuple(source), tuple(target)] = confidence[0] if confidence else 1.0
    return groups


def read_set(folder: Path, endings: Sequence[str]) -> list[Document]:
    """Read a folder's documents."""
    documents = []
    for gold in sorted(folder.glob("*.gold")):
        source, target = (
            gold.with_suffix(f".{e}").read_text("utf-8").splitlines() for e in endings
        )
        documents.append(Document((source, target), set(read_groups(gold))))
    return documents


def with_gap(document: Document, side: int, in_middle: bool, extra: list[str]) -> Document:
    """Put unrelated sentences before a side, or between two of its groups."""
    paired = sorted(group for group in document.gold if all(group))
    at = min(paired[len(paired) // 2][side]) if in_middle else 0

    def moved(group: Group) -> Group:
        shifted = tuple(n + len(extra) if n >= at else n for n in group[side])
        return (group[0], shifted) if side else (shifted, group[1])

    lines = document.sides[side][:at] + extra + document.sides[side][at:]
    sides = (document.sides[0], lines) if side else (lines, document.sides[1])
    return Document(sides, set(map(moved, document.gold)), (side, range(at, at + len(extra))))


def strict_f1(documents: list[Document], found: list[dict[Group, float]]) -> float:
    """Score as Sennrich and Volk (2011) do."""
    right = given = recalled = wanted = 0
    for document, groups in zip(documents, found, strict=True):
        side, inserted = document.inserted
        output = {each for each in groups if each[1 - side] or each[side][0] not in inserted}
        paired = {group for group in document.gold if all(group)}
        right += len(output & document.gold)
        given += len(output)
        recalled += len(output & paired)
        wanted += len(paired)
    precision, recall = right / given, recalled / wanted
    return 200 * precision * recall / (precision + recall)


def confident_half(documents: list[Document], found: list[dict[Group, float]]) -> float:
    """Return the percentage of right groups among the more confident half."""
    judged = [
        (confidence, group in document.gold)
        for document, groups in zip(documents, found, strict=True)
        for group, confidence in groups.items()
    ]
    half = sorted(judged, key=lambda each: -each[0])[: len(judged) // 2]
    return 100 * sum(is_right for _, is_right in half) / len(half)


def ours(
    documents: list[Document], scratch: Path, *options: object
) -> tuple[list[dict[Group, float]], Cost]:
    """Run the command on two folders. It leaves its pairs in ``scratch``."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for side in range(2):
        (folder / str(side)).mkdir()
        for number, document in enumerate(documents):
            text = "".join(f"{line}\n" for line in document.sides[side])
            (folder / str(side) / str(number)).write_text(text, "utf-8")
    outputs = "--groups", folder / "groups", "-o", scratch / "pairs.tsv"
    command = "sentences", folder / "0", folder / "1", "--split", "lines"
    cost = run([*ALIGN_PLUGIN, *command, *outputs, *options])
    return [read_groups(folder / "groups" / str(n)) for n in range(len(documents))], cost


def hunalign(
    program: str, documents: list[Document], languages: Sequence[str], scratch: Path, *options: str
) -> tuple[list[dict[Group, float]], float]:
    """Run hunalign on our tokens, with no dictionary but the one that it learns."""
    (scratch / "empty").touch()
    found, seconds = [], 0.0
    for document in documents:
        for language, lines, name in zip(languages, document.sides, "ab", strict=True):
            tokenizer = Tokenizer(language)
            text = "".join(tokenizer.line(line).lower() + "\n" for line in lines)
            (scratch / name).write_text(text, "utf-8")
        files = scratch / "empty", scratch / "a", scratch / "b"
        seconds += run([program, *options, "-realign", *files], scratch / "ladder").wall
        rungs = [
            tuple(map(int, x.split()[:2])) for x in (scratch / "ladder").read_text().splitlines()
        ]
        steps = [(a, b) for a, b in pairwise(rungs) if a != b]
        found.append({(tuple(range(a[0], b[0])), tuple(range(a[1], b[1]))): 1.0 for a, b in steps})
    return found, seconds


def hansards(data: Path, start: int, size: int) -> list[list[str]]:
    """Return some pairs."""
    with gzip.open(data / "hansards" / "corpus.txt.gz", "rt", encoding="utf-8") as file:
        return [line.strip().split(" ||| ") for line in islice(file, start, start + size)]


def long_document(data: Path, size: int) -> Document:
    """Make about so many sentences a side, of which one in ten joins two of the Hansards."""
    generator = random.Random(0)
    pairs = iter(hansards(data, 20_000, 2 * size))
    document = Document(([], []), set())
    while len(document.sides[0]) < size:
        sides = [[text] for text in next(pairs)]
        if generator.random() < 0.2:
            for lines, text in zip(sides, next(pairs), strict=True):
                lines.append(text)
            joined = generator.randrange(2)
            sides[joined] = [" ".join(sides[joined])]
        source, target = (
            tuple(range(len(old), len(old) + len(new)))
            for old, new in zip(document.sides, sides, strict=True)
        )
        document.gold.add((source, target))
        document.sides[0].extend(sides[0])
        document.sides[1].extend(sides[1])
    return document


def time_of_align(scratch: Path, *options: object) -> float:
    """Align the pairs that ``ours`` last wrote."""
    command = [*ALIGN_PLUGIN, "align", scratch / "pairs.tsv", *options]
    return median_cost(run(command) for _ in range(3)).wall


def measure_set(
    documents: list[Document],
    languages: Sequence[str],
    unrelated: list[tuple[int, list[list[str]]]],
    arguments: argparse.Namespace,
    scratch: Path,
) -> None:
    """Print a set's table. ``unrelated`` has sides, each with a gap for each document."""
    tokenize = "--tokenize", *languages
    runs = [ours(documents, scratch, *tokenize) for _ in range(3)]
    found = runs[0][0]
    print_row(["strict F1", strict_f1(documents, found)])
    print_row(["right among the more confident half", confident_half(documents, found)])
    print_row(["seconds", median_cost(cost for _, cost in runs).wall])
    print_row(["seconds of `align` on its pairs", time_of_align(scratch, *tokenize)])
    for rounds in range(7):
        found, _ = ours(documents, scratch, *tokenize, "--rounds", rounds)
        print_row([f"--rounds {rounds}", strict_f1(documents, found)])
    for side, extras in unrelated:
        for in_middle in (False, True):
            longer = [
                with_gap(d, side, in_middle, e) for d, e in zip(documents, extras, strict=True)
            ]
            label = f"{GAP} unrelated sentences {'into' if in_middle else 'before'} side {side}"
            print_row([label, strict_f1(longer, ours(longer, scratch, *tokenize)[0])])
    if arguments.encoder:
        found, cost = ours(documents, scratch, *tokenize, "--encoder", arguments.encoder)
        print_row(["with the encoder", strict_f1(documents, found)])
        print_row(["seconds with the encoder", cost.wall])
    if arguments.hunalign:
        for unit, options in (("characters", ["-utf"]), ("bytes", [])):
            found, seconds = hunalign(arguments.hunalign, documents, languages, scratch, *options)
            print_row([f"hunalign, with lengths in {unit}", strict_f1(documents, found)])
            print_row(["its seconds", seconds])


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--hunalign")
    parser.add_argument("--encoder")
    arguments = parser.parse_args()
    alpine = read_set(arguments.data / "documents" / "alpine", ["de", "fr"])
    novels = read_set(arguments.data / "documents" / "novels", ["zh", "en"])
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        print_header("alpine", "")
        french = [target for _, target in hansards(arguments.data, 20_000, GAP)]
        measure_set(alpine, ["none", "none"], [(1, [french])], arguments, scratch)
        print_header("novels", "")
        others = novels[3:] + novels[:3]
        gaps = [(side, [each.sides[side][:GAP] for each in others]) for side in range(2)]
        measure_set(novels, ["zh", "en"], gaps, arguments, scratch)
        print_header("Sentences a side", "Strict F1", "Seconds", "Peak MiB", "Seconds of `align`")
        for size in (12_500, 50_000):
            documents = [long_document(arguments.data, size)]
            found, cost = ours(documents, scratch, "--no-tokenize")
            row = strict_f1(documents, found), cost.wall, round(cost.memory), time_of_align(scratch)
            print_row([f"{size:,}", *row])


if __name__ == "__main__":
    main()
