"""What tokenising adds to a run of ``align``, beside sacremoses on its own.

python benchmarks/tokenizing.py DATA/hansards-long
"""

import argparse
import re
import tempfile
import time
from pathlib import Path

from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack, warm_up
from sacremoses import MosesTokenizer

from align_plugin.adapters.text import Tokenizer

_COMPARED = 2000


def _as_typed(text: str) -> str:
    """Undo tokenisation roughly, so that there are full stops, commas and elisions to split."""
    text = re.sub(r" ([.,;:?!)])", r"\1", text).replace("( ", "(").replace(" - ", "-")
    text = re.sub(r"\b([ldjn]|qu)e ([aeiou])", r"\1'\2", text)
    sentence_start = re.compile(r"(^|[.?!|] )([a-z])", re.MULTILINE)
    return sentence_start.sub(lambda match: match[1] + match[2].upper(), text)


def _compare(text: str) -> None:
    pairs = [line.split("|||") for line in text.splitlines()]
    step = max(len(pairs) // _COMPARED, 1)
    chosen = pairs[::step]
    english, french = zip(*chosen, strict=True)
    seconds = 0.0
    different = 0
    for language, sentences in (("en", english), ("fr", french)):
        ours = Tokenizer(language)
        theirs = MosesTokenizer(language)
        start = time.process_time()
        expected = [" ".join(theirs.tokenize(sentence)) for sentence in sentences]
        seconds += time.process_time() - start
        for sentence, their_line in zip(sentences, expected, strict=True):
            if ours.line(sentence) != their_line:
                different += 1
    print(
        f"\n{different} of {2 * len(chosen)} raw sentences differ from sacremoses, which would "
        f"take {seconds * len(pairs) / len(chosen):.0f} s for all at its pace on those."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a benchmark folder of English and French")
    folder = parser.parse_args().folder
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        corpus, raw = unpack(folder, scratch), scratch / "raw.txt"
        text = _as_typed(corpus.read_text("utf-8"))
        raw.write_text(text, "utf-8")
        warm_up(scratch)
        print_header("Text", "--tokenize", "Wall s", "CPU s", "MiB", "Times the plain run")
        plain = run([*ALIGN_PLUGIN, "align", corpus])
        print_row(["tokenised", "", *plain, 1.0])
        for label, path in [("tokenised", corpus), ("raw", raw)]:
            for names in ("en fr", "en:icu fr:icu"):
                cost = run([*ALIGN_PLUGIN, "align", path, "--tokenize", *names.split()])
                print_row([label, names, *cost, cost.wall / plain.wall])
    _compare(text)


if __name__ == "__main__":
    main()
