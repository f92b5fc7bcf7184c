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

_HELD_OUT, _FIRST = 800, 100


def _measure(table: Path, best: int, common: set[str], pairs: list[list[list[str]]]) -> list[float]:
    rows: dict[str, list[str]] = defaultdict(list)
    for target, source, probability in (line.split(" ") for line in read_lines(table)):
        rows[source] += [target] * (float(probability) > 0)
    found = wanted = listed = 0
    for sources, targets in pairs:
        allowed = common.union(*(rows[piece][:best] for piece in sources))
        found += sum(piece in allowed for piece in targets)
        wanted, listed = wanted + len(targets), listed + len(allowed)
    return [100 * found / wanted, round(listed / len(pairs))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("set", nargs="?", default="en-cs", help="a folder of DATA [en-cs]")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch, model = Path(folder), io.BytesIO()
        texts = list(ParallelText(unpack(arguments.data / arguments.set, scratch)).texts())
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=chain.from_iterable(texts[_HELD_OUT:]),
            model_writer=model, model_type="bpe", vocab_size=8000, minloglevel=2,
        )  # fmt: skip
        segmenter = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
        cut = [segmenter.encode(list(pair), out_type=str) for pair in texts]
        words, pieces = ([scratch / f"{kind}{side}" for side in (0, 1)] for kind in "wp")
        for side in (0, 1):
            words[side].write_text("".join(f"{p[side]}\n" for p in texts[_HELD_OUT:]), "utf-8")
            lines = (" ".join(pair[side]) + "\n" for pair in cut[_HELD_OUT:])
            pieces[side].write_text("".join(lines), "utf-8")
        counts = Counter(piece for _, target in cut[_HELD_OUT:] for piece in target)
        common = {piece for piece, _ in counts.most_common(_FIRST)}
        print_header("Aligned over", "BEST", "Reference pieces allowed, %", "Pieces in a list")
        routes: dict[str, list[object]] = {"words": [*words, "--pieces"], "pieces": []}
        for name, before in routes.items():
            run([*ALIGN_PLUGIN, "shortlist", *before, *pieces], table := scratch / "table")
            for best in (10, 50, 100):
                print_row([name, best, *_measure(table, best, common, cut[:_HELD_OUT])])


if __name__ == "__main__":
    main()
