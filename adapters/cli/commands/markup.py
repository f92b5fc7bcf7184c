"""``align-plugin markup``."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack

import click

from align_plugin import AlignWarning, InputError, ParallelText
from align_plugin.files import check_outputs, open_output

from ...command_support import options, workflow
from ...command_support.presentation import counted
from ...command_support.shared_options import SharedOptions
from ...markup.aligning import Case
from ...markup.job import ids_differ, link, tokenizer_of
from ...markup.lines import Line, case_of, tagged

_ID = re.compile(r"([^\s<]+)\t")


def _cases(
    source: str, target: str, shared: SharedOptions, *, escape: bool
) -> Iterator[Case[Line]]:
    tokenizer = tokenizer_of(shared)
    warned_of_ids = False
    texts = ParallelText(source, target, format="text", encoding=shared.encoding).texts()
    for number, (marked, plain) in enumerate(texts, 1):
        if not warned_of_ids:
            source_id, target_id = _ID.match(marked), _ID.match(plain)
            if source_id and target_id:
                warned_of_ids = ids_differ(source_id[1], target_id[1], target, number)
        case = case_of(marked, plain, tokenizer, escape=escape)
        line, (_, target_words), _ = case
        if line.problem:
            _warn(f"{line.problem} (its translation is written without tags)", source, number)
        if not escape and target_words.text != plain:
            _warn("a < would start a tag, so it is written as &lt;; see --escape", target, number)
        yield case


def _warn(problem: str, path: str, line: int) -> None:
    warnings.warn(str(InputError(problem, path, line)), AlignWarning, stacklevel=2)


@click.command()
@click.argument("source")
@click.argument("target")
@options.output("the tagged translations")
@options.tokenizing
@options.model("Align with this model, without training.")
@click.option(
    "--confidence",
    metavar="FILE",
    help="Write each line's confidence and number of doubtful elements here.",
)
@click.option("--escape", is_flag=True, help="TARGET is not escaped yet: escape its &, < and >.")
@options.encoding
@options.threads
@options.training
@options.shared
def command(
    source: str,
    target: str,
    output: str,
    confidence: str | None,
    escape: bool,
    shared: SharedOptions,
) -> None:
    """Put the inline tags of sentences into their translations.

    SOURCE has one sentence a line, with HTML, XML or XLIFF tags, and TARGET its translation
    without them. Without --model, an aligner is trained on the pairs, plus any --extra-corpus.

    \b
    Examples:
      align-plugin markup help.en help.de -o tagged.de --tokenize en de
      align-plugin markup page.en page.ja --model en-ja.model --confidence review.tsv
    """
    check_outputs([output, confidence], [source, target, *workflow.input_paths(shared)])
    lines = elements = doubtful = malformed = 0
    with ExitStack() as stack:
        file = stack.enter_context(open_output(output))
        review = None if confidence is None else stack.enter_context(open_output(confidence))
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
    logging.getLogger("align_plugin").info(summary)
