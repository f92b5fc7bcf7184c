"""``align-plugin train``."""

from typing import Any

import click

from align_plugin.files import check_outputs

from .. import options, workflow


@click.command()
@options.corpus
@options.output("the model", required=True)
@options.model("Go on from this model, keeping what it has learned.")
@options.threads
@options.training
@options.decoding
@options.hints
@options.scheduler
def command(output: str, **given: Any) -> None:
    """Train a model and save it.

    CORPUS and TARGET are as for 'align-plugin align'.

    \b
    Examples:
      align-plugin train corpus.en corpus.fr -o en-fr.model
      align-plugin train more.txt --model en-fr.model -o en-fr.2.model
    """
    check_outputs([output], workflow.input_paths(given))
    aligner = workflow.make_aligner(given)
    with workflow.open_backend(given) as backend:
        workflow.fit(aligner, workflow.open_pairs(given), given, backend)
    aligner.save(output)
