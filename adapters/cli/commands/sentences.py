"""``align-plugin sentences``."""

import dataclasses
import logging
import re
from collections.abc import Iterable
from pathlib import Path

import click

from align_plugin import OutputError, SentenceGroup, align_documents
from align_plugin.files import check_outputs, open_output, pair_format, write_pairs

from ...command_support import options, raw_text, workflow
from ...command_support.presentation import OUTPUT, TRAINING, counted
from ...command_support.shared_options import SharedOptions
from ...documents.folders import FilePair, file_pairs, read_text
from ...documents.pairing import ANY_LANGUAGE, TextGroup, text_groups, tokenised
from ...documents.prose import Prose
from ...text import PairTokenizer

_FIELDS = "document", "confidence", "source_start", "source_end", "target_start", "target_end"

Named = tuple[str, TextGroup]


@click.command()
@click.argument("source")
@click.argument("translation")
@options.output("the pairs: as text, or as .tsv, .csv, .jsonl, .json, .xlsx or .tmx")
@click.option(
    "--split",
    type=click.Choice(["prose", "lines"]),
    default="prose",
    help="The text is running prose, or has one sentence a line [prose].",
)
@options.tokenizing
@options.model("Use this model too, besides what the documents teach.")
@click.option(
    "--min-confidence",
    type=click.FloatRange(0, 1),
    default=0.0,
    metavar="P",
    help="Leave out the pairs that are less sure [0].",
)
@options.threads
@options.option(
    OUTPUT,
    "--left-out",
    metavar="FILE",
    help="Write the doubtful pairs and the sentences with no translation here.",
)
@options.option(
    OUTPUT,
    "--groups",
    metavar="PATH",
    help="Write every group's sentence numbers, as in [6]:[6, 7]; for folders, to a folder.",
)
@options.option(
    TRAINING,
    "--rounds",
    type=click.IntRange(0),
    metavar="N",
    help="Rounds of learning from the pairs [until they settle].",
)
@options.reading
@options.knowledge
@options.temp_dir
@options.encoder_choice
@options.shared
def command(
    source: str,
    translation: str,
    output: str,
    split: str,
    min_confidence: float,
    left_out: str | None,
    groups: str | None,
    rounds: int | None,
    shared: SharedOptions,
) -> None:
    """Find the sentence pairs of a document and its translation.

    SOURCE and TRANSLATION are two text files, or two folders whose files pair by name. The lexicon
    for this is learned from the documents. A single short one needs --model or --encoder.

    \b
    Examples:
      align-plugin sentences book.de book.fr --tokenize de fr -o pairs.tsv
      align-plugin sentences german/ french/ --min-confidence 0.8 -o memory.tmx
    """
    files = file_pairs(source, translation)
    group_paths = _group_paths(groups, files, is_folder=Path(source).is_dir())
    inputs = [path for each in files for path in (each.source, each.target)]
    check_outputs([output, left_out, *group_paths], [*inputs, *workflow.input_paths(shared)])
    for path in filter(None, (output, left_out)):
        pair_format(path)

    aligner = workflow.make_aligner(shared)
    if not shared.no_tokenize and raw_text.tokenizer(shared) is None:
        shared = dataclasses.replace(shared, tokenize=(ANY_LANGUAGE, ANY_LANGUAGE))
    tokenizer = raw_text.tokenizer(shared) or PairTokenizer("none", "none")
    texts, documents = [], []
    for each in files:
        left = Prose.of(read_text(each.source, shared.encoding), tokenizer.source.language, split)
        right = Prose.of(read_text(each.target, shared.encoding), tokenizer.target.language, split)
        texts.append((left, right))
        documents.append(tokenised(left, right, tokenizer, f"{each.source} and {each.target}"))
    found = align_documents(
        documents,
        aligner=aligner,
        extra=workflow.extra_corpora(shared),
        dictionary=raw_text.dictionary(shared),
        rounds=rounds,
        temp_dir=shared.temp_dir,
    )

    for path, document in zip(group_paths, found, strict=False):
        _write_groups(document, path)
    kept: list[Named] = []
    others: list[Named] = []
    for each, (left, right), document in zip(files, texts, found, strict=True):
        for group in text_groups(left, right, document):
            if group.source and group.target and group.confidence >= min_confidence:
                kept.append((each.name, group))
            else:
                others.append((each.name, group))
    languages = _languages(shared, tokenizer, files[0])
    written = write_pairs(map(_record, kept), output, fields=_FIELDS, languages=languages)
    if left_out:
        write_pairs(map(_record, others), left_out, fields=_FIELDS, languages=languages)
    _report(written, len(files), [group for _, group in others], left_out)


def _group_paths(groups: str | None, files: list[FilePair], is_folder: bool) -> list[str]:
    """Return the file for each document's groups, and make the folders that they need."""
    if groups is None:
        return []
    if not is_folder:
        return [groups]
    paths = [Path(groups, each.name) for each in files]
    for folder in {path.parent for path in paths}:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            problem = f"cannot be made a folder ({error.strerror}); give --groups another name"
            raise OutputError(f"{folder}: {problem}") from None
    return list(map(str, paths))


def _write_groups(groups: Iterable[SentenceGroup], path: str) -> None:
    with open_output(path) as file:
        file.writelines(f"{group}:{group.confidence:.3f}\n".encode() for group in groups)


def _record(named: Named) -> tuple[str | int | float | None, ...]:
    name, group = named
    offsets = *(group.source_span or (None, None)), *(group.target_span or (None, None))
    return group.source, group.target, name, round(group.confidence, 3), *offsets


def _languages(
    shared: SharedOptions, tokenizer: PairTokenizer, files: FilePair
) -> list[str] | None:
    """Return the codes for TMX: as given, as tokenised, or as the files' names end."""
    named = [name.partition(":")[0] for name in shared.tokenize or ()]
    endings = [Path(path).suffix.removeprefix(".") for path in (files.source, files.target)]
    for codes in ((shared.languages or "").split(","), named, list(tokenizer.languages), endings):
        known = [code for code in codes if re.fullmatch(r"(?!und|txt)[a-z]{2,3}([-_]\w+)*", code)]
        if len(set(known)) == 2:
            return known
    return None


def _report(written: int, documents: int, others: list[TextGroup], left_out: str | None) -> None:
    parts = []
    for count, noun, rest in [
        (sum(bool(each.source and each.target) for each in others), "doubtful pair", ""),
        (sum(not each.target for each in others), "source sentence", " with no translation"),
        (sum(not each.source for each in others), "target sentence", " with no source"),
    ]:
        if count:
            parts.append(counted(count, noun) + rest)
    summary = f"wrote {counted(written, 'pair')} from {counted(documents, 'document')}"
    if parts:
        where = f"these are in {left_out}" if left_out else "--left-out FILE keeps these"
        summary += f"; left out {', '.join(parts)} ({where})"
    logging.getLogger("align_plugin").info("%s", summary)
