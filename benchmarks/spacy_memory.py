"""Memory of a long-lived pipeline, over Docs whose words are all new. Needs Linux.

    python benchmarks/spacy_memory.py [--docs 100000]

Each case runs in a process of its own, in batches of 500 Docs of 8 words a side. It reads every
translation and one aligned token. spaCy alone tokenises the same two sides.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import spacy
from measure import machine, print_header, print_row

from align_plugin import ParallelText
from align_plugin.adapters.spacy import WordAligner, pair_docs

SAMPLE = Path(__file__).parent.parent / "examples" / "sample.en-fr.txt"
BATCH = 500
WORDS = 8
CASES = {
    "spaCy alone, in zones": {"aligning": False, "zones": True},
    "`word_aligner`, in zones": {"aligning": True, "zones": True},
    "`word_aligner`, no zones": {"aligning": True, "zones": False},
}


def resident() -> int:
    """Return this process's memory in MiB."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") // 2**20


def texts(side: str, first: int) -> list[str]:
    """Return a batch of texts whose words have not been seen."""
    numbers = range(first, first + BATCH)
    return [" ".join(f"{side}{n:x}w{word}" for word in range(WORDS)) for n in numbers]


def serve(docs: int, *, aligning: bool, zones: bool) -> list[int]:
    """Return the memory after a tenth, a half and all of the Docs."""
    nlp = spacy.blank("en")
    german = spacy.blank("de")
    sizes = []
    if aligning:
        component = nlp.add_pipe("word_aligner", config={"target_lang": "de", "threads": 1})
        assert isinstance(component, WordAligner)
        component.fit(ParallelText(SAMPLE))
    for first in range(0, docs, BATCH):
        with ExitStack() as stack:
            if zones:
                stack.enter_context(nlp.memory_zone())
                stack.enter_context(german.memory_zone())
            sources, targets = texts("s", first), texts("t", first)
            if aligning:
                for doc in nlp.pipe(pair_docs(sources, targets, nlp)):
                    assert doc[0]._.aligned is not None
            else:
                list(zip(nlp.pipe(sources), german.pipe(targets), strict=True))
        sizes.append(resident())
    return [sizes[len(sizes) // 10 - 1], sizes[len(sizes) // 2 - 1], sizes[-1]]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--docs", type=int, default=100_000)
    docs = parser.parse_args().docs
    print(machine())
    print_header("Pipeline", *(f"MiB after {docs // part:,} Docs" for part in (10, 2, 1)))
    with ProcessPoolExecutor(2, max_tasks_per_child=1) as pool:
        runs = {name: pool.submit(serve, docs, **case) for name, case in CASES.items()}
        for name, run in runs.items():
            print_row([name, *run.result()])


if __name__ == "__main__":
    main()
