"""``align-plugin eval``."""

import json
from collections.abc import Iterator
from itertools import islice

import click

from align_plugin import Alignment, InputError, Settings
from align_plugin.evaluation import plot_curves, report, signature
from align_plugin.files import check_outputs, open_output, promised_format, read_links

from ...command_support import gold, options, workflow
from ...command_support.shared_options import SharedOptions, flag

# Each option, and the one without which it means nothing.
_NEEDS = {
    "model": "corpus",
    "target": "corpus",
    "format": "corpus",
    "columns": "corpus",
    "header": "corpus",
    "languages": "corpus",
    "sheet": "corpus",
    "tokenize": "corpus",
    "no_tokenize": "corpus",
    "encoder": "model",
    **dict.fromkeys(Settings.DECODING_FIELDS, "model"),
}


@click.command()
@click.argument("gold_path", metavar="GOLD")
@click.argument("links", required=False)
@click.option("--corpus", metavar="FILE", help="The text: adds rare against common words.")
@click.option("--target", metavar="FILE", help="The target side, if --corpus has only the source.")
@options.model("Adds curves and symmetry; without LINKS, judges this model's links.")
@options.output("the report")
@click.option("--json", "as_json", is_flag=True, help="Report in JSON, with rates from 0 to 1.")
@click.option("--plot", metavar="FILE", help="Draw the model's curves to a .png, .svg or .pdf.")
@click.option("--alpha", type=float, default=0.5, help="Weight of precision in F [0.5].")
@click.option(
    "--rare-below",
    type=click.IntRange(1),
    default=5,
    metavar="N",
    help="Words seen fewer than N times are rare [5].",
)
@gold.reading
@gold.blank_lines(skipped=False)
@options.reading
@options.tokenizing
@options.threads
@options.decoding
@options.encoder
@options.shared
def command(
    shared: SharedOptions,
    gold_path: str,
    links: str | None,
    output: str,
    as_json: bool,
    plot: str | None,
    alpha: float,
    rare_below: int,
) -> None:
    """Judge LINKS, or a model, against GOLD: precision, recall, AER and more.

    GOLD covers the first lines of LINKS and of the corpus. It has sure links i-j and possible
    links i?j, ipj or i-j-P, alone or in the third column of a table; or NAACL 2003 lines.
    Gold saved from the page of 'show' covers the checked pairs.

    \b
    Examples:
      align-plugin eval gold.txt links.txt
      align-plugin eval gold.txt --corpus corpus.txt --model en-fr.model --plot curves.png
    """
    if links is None and shared.model is None:
        raise click.UsageError("give LINKS, or --model and --corpus")
    for name in shared.given(_NEEDS):
        needed = _NEEDS[name]
        if not shared.given([needed]):
            raise click.UsageError(f"{flag(name)} needs {flag(needed)}")
    if plot is not None and shared.model is None:
        raise click.UsageError("--plot needs --model")
    as_json = promised_format(output, ["json"]) == "json" or as_json
    check_outputs([output, plot], [gold_path, links, *workflow.input_paths(shared)])
    references = gold.read(shared, gold_path)
    aligner = workflow.make_aligner(shared) if shared.model else None
    pairs = None
    if shared.corpus:
        pairs = gold.open_fitting(shared, references, gold_path, whole=aligner is None)
    alignments = None
    if links is not None:
        alignments = _first_links(links, len(references), shared.encoding)
    result = report(
        references, alignments, pairs=pairs, aligner=aligner, alpha=alpha, rare_below=rare_below
    )
    if plot:
        plot_curves(result.curves, plot)
    signed = signature(result.score, aligner, one_based=shared.one_based, swapped=shared.swapped)
    if as_json:
        text = json.dumps(result.to_dict() | {"signature": signed})
    else:
        text = f"{result}\nsignature: {signed}"
    with open_output(output) as file:
        file.write(f"{text}\n".encode())


def _first_links(path: str, count: int, encoding: str | None) -> Iterator[Alignment]:
    found = 0
    for alignment in islice(read_links(path, encoding), count):
        found += 1
        yield alignment
    if found < count:
        problem = (
            f"there are links for {found} pairs but gold for {count}; "
            "align a corpus that starts with all the gold pairs"
        )
        raise InputError(problem, path)
