"""``align-plugin shortlist``."""

from collections.abc import Iterable

import click

from align_plugin import Alignment, InputError
from align_plugin.files import check_outputs, open_output, promised_format

from ...command_support import options, workflow
from ...command_support.shared_options import ALIGNING_ONLY, SharedOptions, flag
from ...marian import shortlist
from ...text.lines import PieceFiles


def _alignments(shared: SharedOptions, links: str | None) -> Iterable[Alignment]:
    if links is None:
        aligner, pairs = workflow.trained(shared, workflow.open_pairs(shared))
        return aligner.align_many(pairs)
    return shortlist.with_text(workflow.open_pairs(shared), links)


def _refuse_aligning_options(shared: SharedOptions) -> None:
    refused = shared.given([*ALIGNING_ONLY, "temp_dir"])
    if refused:
        raise click.UsageError(f"--links skips aligning, so leave out {flag(refused[0])}")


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
@options.shared
def command(
    output: str, pieces: tuple[str, str] | None, links: str | None, best: int, shared: SharedOptions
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
        _refuse_aligning_options(shared)
    piece_paths = pieces or ()
    promised_format(output, ["tsv"])
    check_outputs([output], [*workflow.input_paths(shared), links, *piece_paths])
    if pieces:
        piece_files = PieceFiles(pieces, shared.encoding)
        rows = shortlist.count(map(piece_files.link, _alignments(shared, links)))
        piece_files.finish()
    else:
        rows = shortlist.count(_alignments(shared, links))
    if not any(rows.values()):
        problem = "there are no links to count; check that this is the right input"
        raise InputError(problem, links or shared.corpus)
    with open_output(output) as file:
        file.writelines(line.encode() for line in shortlist.table(rows, best))
