"""``align-plugin tune``."""

import dataclasses

import click

from align_plugin.evaluation import tune
from align_plugin.files import check_outputs

from ...command_support import gold, options, workflow
from ...command_support.shared_options import SharedOptions


@click.command()
@click.argument("files", nargs=-1, metavar="CORPUS [TARGET] GOLD")
@options.model("The model to tune [train one on CORPUS].")
@options.output("the tuned model", required=True)
@click.option("--classifier/--no-classifier", default=True, help="Try a link classifier too [yes].")
@gold.reading
@gold.blank_lines(skipped=True)
@options.reading
@options.tokenizing
@options.threads
@options.training
@options.shared
def command(files: tuple[str, ...], output: str, classifier: bool, shared: SharedOptions) -> None:
    """Fit a model's decoding to a little gold.

    Picks the threshold and, given enough gold (about 100 pairs), fits a link classifier that
    learns its conventions. Each is kept only if cross-validation shows a gain. GOLD is as for
    'align-plugin eval': it covers the first lines of CORPUS, or was saved from the page of
    'align-plugin show'.

    \b
    Example:
      align-plugin tune corpus.txt gold.txt --model en-fr.model -o tuned.model
    """
    if len(files) not in (2, 3):
        raise click.UsageError("give CORPUS and GOLD, or CORPUS, TARGET and GOLD")
    target = files[1] if len(files) == 3 else None
    shared = dataclasses.replace(shared, corpus=files[0], target=target)
    gold_path = files[-1]
    check_outputs([output], [gold_path, *workflow.input_paths(shared)])
    references = gold.read(shared, gold_path)
    pairs = gold.open_fitting(shared, references, gold_path, whole=shared.model is None)
    aligner, pairs = workflow.trained(shared, pairs)
    skip_blank = True if shared.skip_blank is None else shared.skip_blank
    result = tune(aligner, pairs, references, classifier=classifier, skip_blank=skip_blank)
    result.aligner.save(output)
    if not shared.quiet:
        model_is_on_stdout = output == "-"
        click.echo(result, err=model_is_on_stdout)
