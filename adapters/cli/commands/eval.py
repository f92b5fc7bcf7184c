"""``align-plugin eval``."""

import json
from itertools import islice
from typing import Any

import click

from align_plugin import Alignment, InputError, Settings
from align_plugin.evaluation import plot_curves, report, signature
from align_plugin.files import check_outputs, open_output, read_links

from ...commandline import gold, options, workflow

# Each option, and the one without which it means nothing.
_NEEDS = {
    **dict.fromkeys(("model", "target", "format", "columns", "header", "languages"), "corpus"),
    **dict.fromkeys(("tokenize", "no_tokenize"), "corpus"),
    **dict.fromkeys(("plot", "encoder", *Settings.DECODING_FIELDS), "model"),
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
@options.reading
@options.tokenizing
@options.threads
@options.decoding
@options.encoder
def command(gold_path: str, links: str | None, output: str, as_json: bool, **given: Any) -> None:
    """Judge LINKS, or a model, against GOLD: precision, recall, AER and more.

    GOLD covers the first lines of LINKS and of the corpus. It has sure links i-j and possible
    links i?j, ipj or i-j-P, alone or in the third column of a table; or NAACL 2003 lines.

    \b
    Examples:
      align-plugin eval gold.txt links.txt
      align-plugin eval gold.txt --corpus corpus.txt --model en-fr.model --plot curves.png
    """
    if links is None and given["model"] is None:
        raise click.UsageError("give LINKS, or --model and --corpus")
    for name, needed in _NEEDS.items():
        if given[name] is not None and given[needed] is None:
            raise click.UsageError(f"--{name.replace('_', '-')} needs --{needed}")
    check_outputs([output, given["plot"]], [gold_path, links, *workflow.input_paths(given)])
    references = gold.read(given, gold_path)
    aligner = workflow.make_aligner(given) if given["model"] else None
    pairs = None
    if given["corpus"]:
        pairs = gold.open_fitting(given, references, gold_path, whole=aligner is None)
    result = report(
        references,
        None if links is None else _first_links(links, len(references), given["encoding"]),
        pairs=pairs,
        aligner=aligner,
        alpha=given["alpha"],
        rare_below=given["rare_below"],
    )
    if given["plot"]:
        plot_curves(result.curves, given["plot"])
    signed = signature(
        result.score, aligner, one_based=given["one_based"], swapped=given["swapped"]
    )
    text = f"{result}\nsignature: {signed}"
    if as_json:
        text = json.dumps(result.to_dict() | {"signature": signed})
    with open_output(output) as file:
        file.write(f"{text}\n".encode())


def _first_links(path: str, count: int, encoding: str | None) -> list[Alignment]:
    alignments = list(islice(read_links(path, encoding), count))
    if len(alignments) < count:
        problem = (
            f"there are links for {len(alignments)} pairs but gold for {count}; "
            "align a corpus that starts with all the gold pairs"
        )
        raise InputError(problem, path)
    return alignments
