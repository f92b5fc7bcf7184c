"""Generate text with a web crawl's shape: 25-token pairs, and a vocabulary that keeps growing.

    python benchmarks/wide.py FOLDER PAIRS

It writes FOLDER/corpus.txt, which measures time and memory, and not accuracy. A word is a stem of
Zipfian rank with an ending. The target translates stem for stem with more endings, swaps some
neighbours, and has a function word in place of one token in eight.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_SYLLABLES = np.array([c + v for c in "bdfgjklmnprstvwz" for v in "aeiou"])
_ENDINGS = (np.array(["", "s"]), np.array(["", "a", "em", "ovi", "ach"]))
_MULTIPLIERS = (1_000_003, 7_368_787)
"""They scramble a rank differently for each side, so that translations are not spelt alike."""
_HEAD = 10_000
_FUNCTION_WORDS = 40
_AT_ONCE = 20_000


def _spell(ranks: NDArray[np.int64], forms: NDArray[np.int64], side: int) -> list[str]:
    endings = _ENDINGS[side]
    words, places = np.unique(ranks * 10 + forms % len(endings), return_inverse=True)
    ranks, forms = np.divmod(words, 10)
    digits = ranks * _MULTIPLIERS[side]
    text = np.full(len(words), "")
    for least in (0, _FUNCTION_WORDS, 1000, 30_000):  # rarer words are longer
        digits, syllable = np.divmod(digits, 79)
        text = np.char.add(text, np.where(ranks > least, _SYLLABLES[syllable], ""))
    text = np.char.add(text, np.where(ranks > _FUNCTION_WORDS, endings[forms], ""))
    return list(text[places].tolist())


def write(path: Path, pairs: int) -> None:
    """Write a corpus. A shorter one is the start of a longer one."""
    random = np.random.default_rng(1)
    with path.open("w") as file:
        for done in range(0, pairs, _AT_ONCE):
            lengths = random.gamma(4, 6.3, _AT_ONCE).clip(3, 100).astype(int)
            ends = np.cumsum(lengths)
            size = int(ends[-1])
            head = np.exp(random.uniform(0, np.log(_HEAD), size))
            tail = _HEAD * (1 + random.pareto(1.1, size))
            in_tail = random.random(size) < 0.1
            ranks = np.where(in_tail, tail, head).clip(max=1e9).astype(np.int64)
            forms = random.integers(0, 10, size)

            # A token at an even place may swap with the next, unless it ends its sentence.
            candidates = 2 * np.flatnonzero(random.random(size // 2) < 0.35)
            swaps = np.setdiff1d(candidates, ends - 1)
            order = np.arange(size)
            order[swaps] = swaps + 1
            order[swaps + 1] = swaps
            is_function_word = random.random(size) < 0.125
            target_ranks = np.where(is_function_word, random.integers(1, 13, size), ranks)

            source = _spell(ranks, forms, side=0)
            target = _spell(target_ranks[order], forms[order], side=1)
            starts = [0, *ends.tolist()]
            stops = ends[: pairs - done].tolist()
            for start, stop in zip(starts, stops, strict=False):
                file.write(f"{' '.join(source[start:stop])} ||| {' '.join(target[start:stop])}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("pairs", type=int)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    write(arguments.folder / "corpus.txt", arguments.pairs)
