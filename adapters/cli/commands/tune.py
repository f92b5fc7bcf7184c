"""``align-plugin tune``."""

from typing import Any

import click

from align_plugin.evaluation import tune
from align_plugin.files import check_outputs

from ...commandline import gold, options, workflow


@click.command()
@click.argument("files", nargs=-1, metavar="CORPUS [TARGET] GOLD")
@options.model("The model to tune [train one on CORPUS].")
@options.output("the tuned model", required=True)
@click.option("--classifier/--no-classifier", default=True, help="Try a link classifier too [yes].")
@gold.reading
@options.reading
@options.tokenizing
@options.threads
@options.training
def command(files: tuple[str, ...], output: str, classifier: bool, **given: Any) -> None:
    """Fit a model's decoding to a little gold.

    Picks the threshold and, given enough gold (about 100 pairs), fits a link classifier that
    learns its conventions. Each is kept only if cross-validation shows a gain. GOLD is as for
    'align-plugin eval', and covers the first lines of CORPUS.

    \b
    Example:
      align-plugin tune corpus.txt gold.txt --model en-fr.model -o tuned.model
    """
    if len(files) not in (2, 3):
        raise click.UsageError("give CORPUS and GOLD, or CORPUS, TARGET and GOLD")
    given |= zip(("corpus", "target"), files[:-1], strict=False)
    check_outputs([output], [files[-1], *workflow.input_paths(given)])
    references = gold.read(given, files[-1])
    pairs = gold.open_fitting(given, references, files[-1], whole=given["model"] is None)
    aligner, pairs = workflow.trained(given, pairs)
    result = tune(aligner, pairs, references, classifier=classifier)
    result.aligner.save(output)
    click.echo(result, err=output == "-")
