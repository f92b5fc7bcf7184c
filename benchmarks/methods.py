"""Compare the training methods, and the decoding rules, on the default model.

    python benchmarks/methods.py DATA

Prints AER on the small sets of DATA, and the seconds to train on and align en-cs.
"""

import argparse
import dataclasses
import time
import warnings
from itertools import islice
from pathlib import Path
from statistics import mean

from measure import machine, print_header, print_row

from align_plugin import Aligner, AlignWarning, Corpus, ParallelText, Settings
from align_plugin.evaluation import evaluate, read_gold
from align_plugin.methods import METHODS

COLUMNS = {
    "xlwa, mean": [f"xlwa-{code}" for code in ("bg", "es", "et", "nl", "ru")],
    "zh-en": ["zh-en"],
    "hansards 10K": ["hansards"],
    "en-cs": ["en-cs"],
}


def _corpus(data: Path, name: str) -> Corpus:
    size = 10_137 if name == "hansards" else None
    return Corpus(islice(ParallelText(data / name / "corpus.txt.gz"), size))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    warnings.simplefilter("ignore", AlignWarning)
    corpora = {name: _corpus(data, name) for names in COLUMNS.values() for name in names}

    def measure(label: str, aligners: dict[str, Aligner]) -> None:
        """Print a row. Untrained aligners are trained; the time is that of the last set."""
        rates = {}
        seconds = 0.0
        for name, corpus in corpora.items():
            aligner = aligners[name]
            start = time.perf_counter()
            if not aligner.is_trained:
                aligner.fit(corpus)
            batches = list(aligner.align_batches(corpus))
            seconds = time.perf_counter() - start
            links = (alignment for batch in batches for alignment in batch)
            rates[name] = 100 * evaluate(read_gold(data / name / "gold.txt"), links).aer
        means = (mean(rates[name] for name in names) for names in COLUMNS.values())
        print_row([label, *means, f"{seconds:.2f}"])

    print(machine())
    print_header("`--training`", *COLUMNS, "en-cs, s")
    trained = {}
    for training in Settings.TRAININGS:
        trained[training] = {name: Aligner(training=training) for name in corpora}
        measure(training, trained[training])
    # The constrained methods' start with no constraint, so that the constraint's own effect shows.
    METHODS["same-start"] = dataclasses.replace(
        METHODS["bijective"], name="same-start", regularise=None
    )
    measure(
        "independent, with their start", {name: Aligner(training="same-start") for name in corpora}
    )
    measure("agreement, `--classic`", {name: Aligner(classic=True) for name in corpora})
    print_header("`--decode`", *COLUMNS, "en-cs, s")
    for rule in Settings.DECODINGS:
        models = trained["agreement"]
        measure(rule, {name: model.with_options(decode=rule) for name, model in models.items()})


if __name__ == "__main__":
    main()
