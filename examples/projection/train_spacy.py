"""Project annotation, train spaCy on it, and score the result on unseen gold sentences.

SOURCE is annotated, and GOLD is its annotated translation. Training sees only the words of
GOLD's first four fifths. A parser is trained if SOURCE has trees, and an entity recogniser if it
has entities. With no arguments, this runs on the twelve sentences beside it:

    python examples/projection/train_spacy.py
    python examples/projection/train_spacy.py en.conllu es.conllu --lang es
    python examples/projection/train_spacy.py en.conllu es.conllu --lang es --partial
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from align_plugin.adapters.transfer import project, read_sentences, write_projections

HERE = Path(__file__).parent
SCORES = {"dep_uas": "UAS", "dep_las": "LAS", "ents_f": "entity F1"}


def spacy(*arguments: object) -> None:
    """Run a spaCy command, with its messages on standard error."""
    command = [sys.executable, "-m", "spacy", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=sys.stderr)


def run(
    source: Path, translation: Path, lang: str, steps: int, work: Path, *, partial: bool = False
) -> None:
    """Go the whole way, leaving the data and the model in ``work``."""
    sources, gold = read_sentences(source), read_sentences(translation)
    seen = len(gold) * 4 // 5

    targets = [each.words for each in gold[:seen]]
    projected = project(sources[:seen], targets, complete=not partial)
    # The best checkpoint is chosen on projected sentences too, so that no gold informs the model.
    write_projections(work / "dev.spacy", projected[::10])
    write_projections(work / "train.spacy", [each for each in projected if each.index % 10])

    # Linking each word to itself converts the unseen gold to a DocBin.
    unseen = gold[seen:]
    identity = [[(i, i) for i in range(len(each))] for each in unseen]
    write_projections(work / "test.spacy", project(unseen, unseen, links=identity))

    components = {"parser": "edges", "ner": "entities"}
    pipeline = ",".join(name for name, layer in components.items() if layer in projected[0].layers)
    spacy("init", "config", work / "config.cfg", "--lang", lang, "--pipeline", pipeline, "--force")
    settings = {
        "paths.train": work / "train.spacy",
        "paths.dev": work / "dev.spacy",
        "training.max_steps": steps,
        "training.eval_frequency": max(steps // 4, 1),
    }
    if "parser" in pipeline:  # by default, a relation needs 30 examples
        settings["components.parser.min_action_freq"] = min(1 + seen // 30, 30)
    if partial and "parser" in pipeline:
        settings["components.parser.factory"] = "partial_parser"
    else:  # this keeps GOLD's own words, but would cut a partial tree into several sentences
        settings["corpora.train.gold_preproc"] = "true"
        settings["corpora.dev.gold_preproc"] = "true"
    overrides = [f"--{name}={value}" for name, value in settings.items()]
    spacy("train", work / "config.cfg", "--output", work, *overrides)
    report = work / "scores.json"
    spacy("evaluate", work / "model-best", work / "test.spacy", "--gold-preproc", "-o", report)

    scores = json.loads(report.read_text())
    for key, name in SCORES.items():
        if scores.get(key) is not None:
            print(f"{name} on {len(unseen)} unseen sentences: {100 * scores[key]:.1f}")


def main() -> None:
    """Read the arguments."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("source", type=Path, nargs="?", default=HERE / "en.conllu")
    parser.add_argument("gold", type=Path, nargs="?", default=HERE / "fr.gold.conllu")
    parser.add_argument("--lang", default="xx", help="spaCy's code for the language of GOLD")
    parser.add_argument("--steps", type=int, default=600, help="training steps [600]")
    parser.add_argument("--partial", action="store_true", help="train without completing the trees")
    parser.add_argument("--output", type=Path, help="keep the data and the model in this folder")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = given.output or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        run(given.source, given.gold, given.lang, given.steps, work, partial=given.partial)


if __name__ == "__main__":
    main()
