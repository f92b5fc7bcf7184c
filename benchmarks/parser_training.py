"""spaCy parsers trained on partial and on complete projected trees, and scored on gold trees.

    python benchmarks/parser_training.py DATA/pud
    python benchmarks/parser_training.py DATA/pud --lang fr --work FOLDER

English trees are projected onto the words of the first four fifths of the target's treebank. Small
parsers train on those for a fixed number of epochs, and are scored on the gold of the last fifth.
With --work, the projections are kept, and a later run uses them again.
"""

import argparse
import random
import statistics
import tempfile
import warnings
from pathlib import Path

import spacy
from measure import machine, print_header, print_row
from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from thinc.api import fix_random_seed

from align_plugin.adapters.transfer import project, read_sentences, write_projections

RUNS = [("partial", "parser"), ("partial", "partial_parser"), ("complete", "parser")]
"""Each kind of trees, with the factory that trains on them."""
MODEL = {"hidden_width": 32, "tok2vec": {"width": 64, "depth": 2}}
SETTINGS = {"min_action_freq": 10, "model": MODEL}
BATCH_SIZE = 16
LEARN_RATE = 0.003
DROPOUT = 0.1


def write_data(folder: Path, lang: str, work: Path) -> None:
    """Write both projections of the training sentences, and the gold of the others."""
    sources = read_sentences(folder / "en.conllu.gz")
    gold = read_sentences(folder / f"{lang}.conllu.gz")
    seen = len(gold) * 4 // 5
    targets = [each.words for each in gold[:seen]]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "some heads are missing")
        write_projections(work / "partial.spacy", project(sources[:seen], targets))
    write_projections(work / "complete.spacy", project(sources[:seen], targets, complete=True))
    # Linking each word to itself converts the gold to a DocBin, without subtypes of relations.
    unseen = gold[seen:]
    identity = [[(i, i) for i in range(len(each))] for each in unseen]
    write_projections(work / "test.spacy", project(unseen, unseen, links=identity))


def read_examples(nlp: Language, path: Path) -> list[Example]:
    """Return a DocBin's sentences, each with its own words."""
    examples = []
    for doc in DocBin().from_disk(path).get_docs(nlp.vocab):
        words = [token.text for token in doc]
        spaces = [bool(token.whitespace_) for token in doc]
        examples.append(Example(Doc(nlp.vocab, words=words, spaces=spaces), doc))
    return examples


def train(path: Path, factory: str, lang: str, *, seed: int, epochs: int) -> Language:
    """Return a pipeline with a trained parser."""
    fix_random_seed(seed)
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory, name="parser", config=SETTINGS)
    examples = read_examples(nlp, path)
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = LEARN_RATE
    for _ in range(epochs):
        random.shuffle(examples)
        for start in range(0, len(examples), BATCH_SIZE):
            nlp.update(examples[start : start + BATCH_SIZE], sgd=optimizer, drop=DROPOUT)
    return nlp


def compare(work: Path, lang: str, *, seeds: int, epochs: int) -> None:
    """Print the scores of each run, as the mean and for each seed."""
    print(machine())
    print_header("Trees", "Factory", "UAS", "LAS", "UAS by seed", "LAS by seed")
    for trees, factory in RUNS:
        uas, las = [], []
        for seed in range(seeds):
            nlp = train(work / f"{trees}.spacy", factory, lang, seed=seed, epochs=epochs)
            scores = nlp.evaluate(read_examples(nlp, work / "test.spacy"))
            uas.append(100 * scores["dep_uas"])
            las.append(100 * scores["dep_las"])
        by_seed = [", ".join(f"{score:.1f}" for score in each) for each in (uas, las)]
        print_row([trees, f"`{factory}`", statistics.mean(uas), statistics.mean(las), *by_seed])


def main() -> None:
    """Read the arguments."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lang", default="es", help="the target language [es]")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each parser [3]")
    parser.add_argument("--epochs", type=int, default=8, help="passes over the sentences [8]")
    parser.add_argument("--work", type=Path, help="keep the projections in this folder")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = (given.work or Path(scratch)) / given.lang
        work.mkdir(parents=True, exist_ok=True)
        if not (work / "test.spacy").exists():
            write_data(given.folder, given.lang, work)
        compare(work, given.lang, seeds=given.seeds, epochs=given.epochs)


if __name__ == "__main__":
    main()
