"""``align-plugin shortlist``."""

from collections.abc import Iterable
from typing import Any

import click

from align_plugin import Alignment, InputError
from align_plugin.files import check_outputs, open_output

from ...commandline import options, workflow
from ...marian import shortlist
from ...text.lines import PieceFiles


def _alignments(given: workflow.Given, links: str | None) -> Iterable[Alignment]:
    if links is None:
        aligner, pairs = workflow.trained(given, workflow.open_pairs(given))
        return aligner.align_many(pairs)
    return shortlist.with_text(workflow.open_pairs(given), links)


def _refuse_aligning_options(given: workflow.Given) -> None:
    aligning = click.command()(options.decoding(options.training(lambda: None))).params
    for name in ("model", *(str(each.name) for each in aligning)):
        if given[name] not in (None, ()):
            flag = name.replace("_", "-")
            raise click.UsageError(f"--links skips aligning, so leave out --{flag}")


@click.command()
@options.corpus
@options.output("the table")
@click.option(
    "--pieces",
    nargs=2,
    metavar="SRC_FILE TGT_FILE",
    help="The corpus in SentencePiece or BPE pieces, if its own tokens are not Marian's.",
)
@click.option("--links", metavar="FILE", help="Count these links of CORPUS, without aligning.")
@click.option(
    "--best",
    type=click.IntRange(1),
    default=100,
    metavar="N",
    help="Keep this many translations of each source piece [100].",
)
@options.model("Align with this model, without training.")
@options.tokenizing
@options.threads
@options.decoding
@options.training
def command(
    output: str, pieces: tuple[str, str] | None, links: str | None, best: int, **given: Any
) -> None:
    """Write a lexical shortlist for Marian.

    Each line has a target piece, a source piece and p(target|source).

    \b
    Examples:
      align-plugin shortlist corpus.sp.en corpus.sp.fr -o lex.s2t
      align-plugin shortlist raw.en raw.fr --tokenize en fr --pieces sp.en sp.fr -o lex.s2t
      align-plugin shortlist corpus.sp.en corpus.sp.fr --links guided.txt -o lex.s2t.gz
    """
    if links is not None:
        _refuse_aligning_options(given)
    check_outputs([output], [*workflow.input_paths(given), links, *(pieces or ())])
    files = PieceFiles(pieces, given["encoding"]) if pieces else None
    alignments = _alignments(given, links)
    rows = shortlist.count(map(files.link, alignments) if files else alignments)
    if files:
        files.finish()
    if not any(rows.values()):
        problem = "there are no links to count; check that this is the right input"
        raise InputError(problem, links or given["corpus"])
    with open_output(output) as file:
        file.writelines(line.encode() for line in shortlist.table(rows, best))
