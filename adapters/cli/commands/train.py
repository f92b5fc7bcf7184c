"""``align-plugin train``."""

import logging

import click

from align_plugin import Aligner, Corpus
from align_plugin.evaluation import Gold, curve_area, gold_pairs
from align_plugin.files import check_outputs

from ...command_support import gold, options, workflow
from ...command_support.shared_options import SharedOptions

_log = logging.getLogger("align_plugin")


@click.command()
@options.corpus
@options.output("the model", required=True)
@options.model("Go on from this model, keeping what it has learned.")
@click.option(
    "--gold",
    "gold_path",
    metavar="FILE",
    help="Links of the first pairs: end the last of --stages when their curve's area stops rising.",
)
@gold.reading
@gold.blank_lines(skipped=False)
@options.tokenizing
@options.threads
@options.training
@options.decoding
@options.hints
@options.scheduler
@options.shared
def command(output: str, gold_path: str | None, shared: SharedOptions) -> None:
    """Train a model and save it.

    CORPUS and TARGET are as for 'align-plugin align'.

    \b
    Examples:
      align-plugin train corpus.en corpus.fr -o en-fr.model
      align-plugin train more.txt --model en-fr.model -o en-fr.2.model
      align-plugin train corpus.txt --gold gold.txt --stages model1:2,hmm:20 -o en-fr.model
    """
    check_outputs([output], [gold_path, *workflow.input_paths(shared)])
    references = gold.read(shared, gold_path)
    aligner = workflow.make_aligner(shared)
    pairs = workflow.open_pairs(shared)
    # A model's sample size was chosen for its own corpus, not for this one.
    aligner = aligner.with_options(train_sample=shared.train_sample)
    validator = None
    if gold_path is not None:
        pairs = workflow.read_once(shared, pairs)
        validator = _Validator(pairs, references)
    with workflow.open_backend(shared) as backend:
        workflow.fit(aligner, pairs, shared, backend, validate=validator)
    aligner.save(output)
    if validator is not None and validator.areas:
        validator.conclude()


class _Validator:
    """Measures and logs the area under the curve of the gold pairs after each pass."""

    def __init__(self, corpus: Corpus, references: list[Gold]) -> None:
        self._pairs = gold_pairs(corpus, references)
        self._gold = references
        self.areas: list[float] = []

    def __call__(self, aligner: Aligner) -> float:
        area = curve_area(aligner, self._pairs, self._gold)
        self.areas.append(area)
        _log.info("curve area %.2f", 100 * area)
        return area

    def conclude(self) -> None:
        if len(self.areas) > 1 and self.areas[-1] <= self.areas[-2]:
            _log.info("the area stopped rising; kept the pass before")
        else:
            _log.info("the area had not stopped rising; --stages can allow more passes")
