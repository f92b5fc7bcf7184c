"""Measures how well ``filter`` finds spoilt pairs: filtering.py DATA ADD_NOISE.

ADD_NOISE is a script that takes a clean corpus, and writes a spoilt one and each line's kind.
The model is trained on the spoilt corpus itself. With --unseen, it is trained on every second pair
of the clean one and judges the other pairs.
"""

import argparse
import subprocess
import sys
import tempfile
from itertools import islice
from pathlib import Path

import numpy as np
from measure import print_header, print_row
from numpy.typing import NDArray

from align_plugin import Aligner, Corpus, ParallelText
from align_plugin.evaluation import judge_pairs
from align_plugin.files import read_lines

SETS = ("xlwa-bg", "xlwa-es", "xlwa-et", "xlwa-nl", "xlwa-ru", "zh-en", "en-cs", "hansards")
KINDS = ("misaligned", "copied", "cut", "extended")
MOST_PAIRS = 100_137


def kept(path: Path, clean: Path, arguments: argparse.Namespace) -> NDArray[np.bool_]:
    """Say which of a file's pairs are kept."""
    corpus = Corpus(ParallelText(path))
    aligner = Aligner()
    if arguments.encoder:
        from align_plugin.adapters.encoder import Encoder

        aligner = Aligner(encoder=Encoder(arguments.encoder))
    aligner.fit(islice(ParallelText(clean), 0, None, 2) if arguments.unseen else corpus)
    judged = list(corpus)[1::2] if arguments.unseen else corpus
    verdicts = judge_pairs(aligner, judged, strictness=arguments.strictness)
    return np.array([verdict.keep for verdict in verdicts])


def measure(path: Path, arguments: argparse.Namespace) -> list[float]:
    """Return the percentages of one corpus."""
    with tempfile.TemporaryDirectory() as folder:
        clean, noisy, names = (Path(folder, name) for name in ("clean", "noisy", "kinds"))
        lines = islice(read_lines(path), MOST_PAIRS)
        clean.write_text("".join(f"{line}\n" for line in lines), "utf-8")
        command = [sys.executable, arguments.add_noise, clean, noisy, names, str(arguments.seed)]
        subprocess.run(command, check=True)
        kinds = np.array(names.read_text().split())
        if arguments.unseen:
            kinds = kinds[1::2]
        keep = kept(noisy, clean, arguments)
        shares = [keep[kinds == "clean"].mean(), 1 - keep[kinds != "clean"].mean()]
        shares += [1 - keep[kinds == kind].mean() for kind in KINDS]
        shares.append(1 - kept(clean, clean, arguments).mean())
    return [100 * float(share) for share in shares]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("add_noise", type=Path)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--strictness", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--unseen", action="store_true")
    parser.add_argument("--encoder")
    arguments = parser.parse_args()
    print_header("Set", "Clean kept", "Spoilt removed", *KINDS, "Removed with no noise")
    rows = []
    for name in arguments.sets:
        rows.append(measure(arguments.data / name / "corpus.txt.gz", arguments))
        print_row([name, *(f"{value:.1f}" for value in rows[-1])])
    print_row(["mean", *(f"{value:.1f}" for value in np.mean(rows, 0))])


if __name__ == "__main__":
    main()
