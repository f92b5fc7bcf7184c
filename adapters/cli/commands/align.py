"""``align-plugin align``."""

from typing import Any

import click

from align_plugin.files import check_outputs, open_output

from .. import options, workflow


@click.command()
@options.corpus
@options.output("the links")
@options.model("Align with this model, without training.")
@click.option("--save-model", metavar="FILE", help="Also save the model.")
@options.threads
@options.decoding
@options.training
@options.hints
@options.scheduler
def command(output: str, save_model: str | None, **given: Any) -> None:
    """Write one line of 0-based i-j links for each sentence pair.

    CORPUS has tokenised lines of 'source ||| target' or 'source<TAB>target'. With TARGET, each
    file holds one language. Files may be compressed, and - is standard input.

    \b
    Examples:
      align-plugin align corpus.txt -o links.txt --save-model en-fr.model
      align-plugin align new.en new.fr --model en-fr.model
    """
    check_outputs([output, save_model], workflow.input_paths(given))
    with workflow.open_backend(given) as backend:
        aligner, pairs = workflow.trained(given, workflow.open_pairs(given), backend)
        if save_model:
            aligner.save(save_model)
        with open_output(output) as file:
            for batch in aligner.align_batches(pairs, backend=backend):
                file.write(batch.pharaoh())
                if output == "-":
                    file.flush()
