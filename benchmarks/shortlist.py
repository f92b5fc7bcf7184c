"""Measure how much of unseen translations a shortlist allows, and how long its lists are.

    python benchmarks/shortlist.py DATA [SET]

The first 800 pairs are held out. The rest train a joint BPE model of 8,000 pieces, and give the
table. A sentence's list has the 100 commonest target pieces, and each source piece's best.
"""

import argparse
import io
import tempfile
from collections import Counter, defaultdict
from itertools import chain
from pathlib import Path

import sentencepiece
from measure import ALIGN_PLUGIN, print_header, print_row, run, unpack

from align_plugin import ParallelText
from align_plugin.files import read_lines

_HELD_OUT = 800
_COMMONEST = 100


def _measure(table: Path, best: int, common: set[str], pairs: list[list[list[str]]]) -> list[float]:
    rows: dict[str, list[str]] = defaultdict(list)
    for line in read_lines(table):
        target, source, probability = line.split(" ")
        if float(probability) > 0:
            rows[source].append(target)
    found = wanted = listed = 0
    for sources, targets in pairs:
        allowed = set(common)
        for piece in sources:
            allowed.update(rows[piece][:best])
        found += sum(1 for piece in targets if piece in allowed)
        wanted += len(targets)
        listed += len(allowed)
    return [100 * found / wanted, round(listed / len(pairs))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("set", nargs="?", default="en-cs", help="a folder of DATA [en-cs]")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        model = io.BytesIO()
        texts = list(ParallelText(unpack(arguments.data / arguments.set, scratch)).texts())
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=chain.from_iterable(texts[_HELD_OUT:]),
            model_writer=model, model_type="bpe", vocab_size=8000, minloglevel=2,
        )  # fmt: skip
        segmenter = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
        segmented = [segmenter.encode(list(pair), out_type=str) for pair in texts]
        held_out, training = segmented[:_HELD_OUT], segmented[_HELD_OUT:]
        word_files = [scratch / "w0", scratch / "w1"]
        piece_files = [scratch / "p0", scratch / "p1"]
        for side in (0, 1):
            word_lines = (pair[side] + "\n" for pair in texts[_HELD_OUT:])
            word_files[side].write_text("".join(word_lines), "utf-8")
            piece_lines = (" ".join(pair[side]) + "\n" for pair in training)
            piece_files[side].write_text("".join(piece_lines), "utf-8")
        counts = Counter(piece for _, target in training for piece in target)
        common = {piece for piece, _ in counts.most_common(_COMMONEST)}
        print_header("Aligned over", "BEST", "Reference pieces allowed, %", "Pieces in a list")
        routes: dict[str, list[object]] = {
            "words": [*word_files, "--pieces", *piece_files],
            "pieces": [*piece_files],
        }
        table = scratch / "table"
        for name, inputs in routes.items():
            run([*ALIGN_PLUGIN, "shortlist", *inputs], table)
            for best in (10, 50, 100):
                print_row([name, best, *_measure(table, best, common, held_out)])


if __name__ == "__main__":
    main()
