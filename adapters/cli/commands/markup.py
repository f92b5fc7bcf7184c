"""``align-plugin markup``."""

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import BinaryIO

import click

from align_plugin import InputError, ParallelText
from align_plugin.files import check_outputs, open_output, promised_format

from ...command_support import options, workflow
from ...command_support.presentation import counted
from ...command_support.shared_options import SharedOptions
from ...markup.aligning import Case
from ...markup.job import ids_differ, link, tokenizer_of, warn
from ...markup.lines import Line, case_of, tagged
from ...markup.tags import strip_tags
from ...markup.xliff import XliffJob

_ID = re.compile(r"([^\s<]+)\t")
_XLIFF_NAME = re.compile(r"\.(xlf|\w*xliff)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_DOCUMENT = re.compile(r"\s*<\?xml\s[^>]*>\s*$|(\s*<[?!][^>]*>)*\s*<([\w.-]+:)?(xliff|tmx)(\s|>|$)")
"""A line that starts an XML document, as opposed to a sentence with tags."""


def _refuse_document(text: str, path: str, number: int) -> None:
    if _DOCUMENT.match(text):
        problem = (
            "this starts an XML document, which is not read line by line; give an XLIFF file "
            "alone, as in 'align-plugin markup IN.xlf -o OUT.xlf', or else one sentence a line"
        )
        raise InputError(problem, path, number)


def _cases(
    source: str, target: str, shared: SharedOptions, *, escape: bool
) -> Iterator[Case[Line]]:
    tokenizer = tokenizer_of(shared)
    warned_of_ids = False
    in_prologue = True
    texts = ParallelText(source, target, format="text", encoding=shared.encoding).texts()
    for number, (marked, plain) in enumerate(texts, 1):
        if in_prologue:
            _refuse_document(marked, source, number)
            _refuse_document(plain, target, number)
            in_prologue = not strip_tags(marked).strip() or marked.lstrip().startswith("<!--")
        if not warned_of_ids:
            source_id, target_id = _ID.match(marked), _ID.match(plain)
            if source_id and target_id:
                warned_of_ids = ids_differ(source_id[1], target_id[1], target, number)
        case = case_of(marked, plain, tokenizer, escape=escape)
        line, (_, target_words), _ = case
        if line.problem:
            warn(f"{line.problem} (its translation is written without tags)", source, number)
        for warning in line.source_warnings:
            warn(warning, source, number)
        for warning in line.target_warnings:
            warn(warning, target, number)
        if not escape and target_words.text != plain:
            warn("a < would start a tag, so it is written as &lt;; see --escape", target, number)
        yield case


def _tag_lines(
    source: str,
    target: str,
    file: BinaryIO,
    review: BinaryIO | None,
    shared: SharedOptions,
    *,
    escape: bool,
) -> str:
    """Write the tagged translations, and return a summary."""
    lines = elements = doubtful = malformed = 0
    cases = _cases(source, target, shared, escape=escape)
    for result in map(tagged, link(cases, shared, entities=True)):
        file.write(f"{result.text}\n".encode())
        if review:
            review.write(f"{result.confidence:.3f}\t{result.doubtful}\n".encode())
        lines += 1
        elements += result.elements
        doubtful += result.doubtful
        if result.problem:
            malformed += 1
    summary = f"placed {counted(elements, 'element')} in {counted(lines, 'line')}, "
    summary += f"{doubtful} of them doubtfully"
    if malformed:
        summary += f"; malformed lines left without tags: {malformed}"
    return summary


def _tag_xliff(path: str, file: BinaryIO, review: BinaryIO | None, shared: SharedOptions) -> str:
    """Write an XLIFF file with tags in its targets, and return a summary."""
    job = XliffJob(path, shared)
    file.write(job.run())
    if review:
        for each in job.outcomes:
            name = " ".join(each.name.split())
            review.write(f"{each.confidence:.3f}\t{each.doubtful}\t{each.line}\t{name}\n".encode())
    return job.summary()


@click.command()
@click.argument("source")
@click.argument("target", required=False)
@options.output("the tagged translations")
@options.tokenizing
@options.model("Align with this model, without training.")
@click.option(
    "--confidence",
    metavar="FILE",
    help="Write each line's or target's confidence and number of doubtful elements here.",
)
@click.option("--escape", is_flag=True, help="TARGET is not escaped yet: escape its &, < and >.")
@options.encoding
@options.threads
@options.training
@options.shared
def command(
    source: str,
    target: str | None,
    output: str,
    confidence: str | None,
    escape: bool,
    shared: SharedOptions,
) -> None:
    """Put the inline tags of sentences into their translations.

    SOURCE has one sentence a line, with HTML, XML or XLIFF tags, and TARGET its translation
    without them. Without --model, an aligner is trained on the pairs, plus any --extra-corpus.

    SOURCE alone is an XLIFF file, of version 1.2 or 2. Its targets get the tags that they lack,
    and every other byte stays as it is.

    \b
    Examples:
      align-plugin markup help.en help.de -o tagged.de --tokenize en de
      align-plugin markup page.en page.ja --model en-ja.model --confidence review.tsv
      align-plugin markup job.xlf -o tagged.xlf
    """
    if target is None and escape:
        raise click.UsageError(
            "an XLIFF file is escaped already; leave out --escape, or give TARGET"
        )
    if target is not None and _XLIFF_NAME.search(output):
        raise click.UsageError(
            "lines of text do not make an XLIFF file; give one XLIFF file alone, as in "
            "'align-plugin markup IN.xlf -o OUT.xlf', or choose another name for the output"
        )
    if target is not None:
        promised_format(output, ["html", "xml", "jsonl", "json", "tsv"])
    if confidence is not None:
        promised_format(confidence, ["tsv"])
    check_outputs([output, confidence], [source, target, *workflow.input_paths(shared)])
    with ExitStack() as stack:
        file = stack.enter_context(open_output(output))
        review = None if confidence is None else stack.enter_context(open_output(confidence))
        if target is None:
            summary = _tag_xliff(source, file, review, shared)
        else:
            summary = _tag_lines(source, target, file, review, shared, escape=escape)
    logging.getLogger("align_plugin").info(summary)
