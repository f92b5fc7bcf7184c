"""``align-plugin filter``."""

import logging
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from align_plugin import AlignWarning, ParallelText
from align_plugin.evaluation import judge_pairs
from align_plugin.files import check_outputs, copy_pairs, promised_format, write_table

from ...command_support import options, workflow
from ...command_support.pipes import rereadable
from ...command_support.presentation import counted
from ...command_support.shared_options import SharedOptions
from ...command_support.treebanks import are_treebanks, copy_treebanks

_TABLES = ("tsv", "csv", "jsonl", "json", "xlsx")
_COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst")


def _ending(path: str) -> str:
    """Return a name's last ending that is not that of a compression."""
    endings = [each for each in Path(path).suffixes if each not in _COMPRESSIONS]
    return endings[-1] if endings else ""


def _output_paths(given: Sequence[str], shared: SharedOptions) -> tuple[str, ...]:
    """Return one output or two. For two files, one plain name is the start of two names."""
    if len(given) > 2:
        raise click.UsageError("give -o once, or once for each language")
    if shared.target is None or len(given) == 2:
        return tuple(given) or ("-",)
    if not given or given[0] == "-":
        raise click.UsageError("two files come out as two; give -o twice, as in -o a.en -o a.fr")
    name = given[0]
    if _ending(name)[1:] in (*_TABLES, "tmx"):
        return (name,)
    endings = [_ending(path) for path in shared.corpus_paths()]
    if not all(endings) or endings[0] == endings[1]:
        endings = [f".{side}{endings[0]}" for side in ("source", "target")]
    elif _ending(name) in endings:
        raise click.UsageError("two files come out as two; give -o again for the other language")
    compression = Path(name).suffix if name.endswith(_COMPRESSIONS) else ""
    start = name.removesuffix(compression).removesuffix(".txt")
    return tuple(start + ending + compression for ending in endings)


def _removed(
    text: ParallelText, reasons: Sequence[str | None]
) -> Iterator[tuple[str, str, str, int]]:
    for number, (pair, reason) in enumerate(zip(text.texts(), reasons, strict=True), 1):
        if reason is not None:
            yield *pair, reason, number


def _summary(reasons: Sequence[str | None], kept: int) -> str:
    counts = Counter(filter(None, reasons))
    removed = ", ".join(f"{count:,} {reason}" for reason, count in counts.most_common())
    return f"kept {kept:,} of {counted(len(reasons), 'pair')}; removed {removed or 'none'}"


@click.command()
@options.corpus
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Write the good pairs here [standard output]. For two files, give it twice.",
)
@click.option("--removed", metavar="FILE", help="Write the other pairs here, each with its reason.")
@click.option(
    "--strictness",
    type=click.FloatRange(0.1, 10),
    default=1.0,
    metavar="X",
    help="Remove more pairs above 1, and fewer below; try from 0.5 to 2 [1].",
)
@options.model("Judge with this model, without training.")
@options.tokenizing
@options.threads
@options.training
@options.scheduler
@options.shared
def command(
    outputs: tuple[str, ...], removed: str | None, strictness: float, shared: SharedOptions
) -> None:
    """Remove the pairs that are not translations.

    It finds unrelated sentences, partial translations and untranslated copies, by comparing each
    pair with the rest of the corpus. The output has the input's format and columns. CORPUS and
    TARGET are as for 'align-plugin align'.

    \b
    Examples:
      align-plugin filter corpus.txt -o clean.txt --removed removed.tsv
      align-plugin filter crawl.en crawl.fr --tokenize en fr -o clean.en -o clean.fr
    """
    paths = _output_paths(outputs, shared)
    check_outputs([*paths, removed], workflow.input_paths(shared))
    if removed is not None:
        promised_format(removed, _TABLES)
    with workflow.open_backend(shared) as backend, rereadable(shared) as shared:
        aligner, pairs = workflow.trained(shared, workflow.open_pairs(shared), backend)
        verdicts = judge_pairs(
            aligner, pairs, strictness=strictness, backend=backend, temp_dir=shared.temp_dir
        )
        reasons = [verdict.reason for verdict in verdicts]
        keep = [reason is None for reason in reasons]
        output = paths[0] if len(paths) == 1 else (paths[0], paths[1])
        if len(paths) == 2 and are_treebanks(shared, shared.corpus_paths()[0], shared.target):
            kept = copy_treebanks(shared, keep, paths)
        else:
            kept = copy_pairs(workflow.open_corpus(shared), keep, output, same_format=True)
        if removed is not None:
            with warnings.catch_warnings(action="ignore", category=AlignWarning):  # said already
                rows = _removed(workflow.open_corpus(shared), reasons)
                write_table(rows, removed, ("source", "target", "reason", "pair"))
    log = logging.getLogger("align_plugin")
    if paths != outputs and len(paths) == 2:
        log.info("wrote %s and %s", *paths)
    log.info(_summary(reasons, kept))
