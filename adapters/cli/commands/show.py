"""``align-plugin show``."""

import dataclasses
import heapq
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, islice, tee
from pathlib import Path
from typing import TypeVar

import click

from align_plugin import Alignment, AlignWarning, Corpus, InputError, Settings
from align_plugin.evaluation import Gold
from align_plugin.files import check_links, check_outputs, open_output, promised_format, read_links
from align_plugin.viewer import Viewer

from ...command_support import gold as gold_options
from ...command_support import options, workflow
from ...command_support.shared_options import SharedOptions

T = TypeVar("T")

_IN_TEXT = 20
_ON_PAGE = 1000
_TO_THE_END = sys.maxsize
_log = logging.getLogger(__name__)


def _range(part: str) -> range:
    """Read ``7``, ``1-20`` or ``100-``."""
    match = re.fullmatch(r"\s*([0-9]{1,15})(-([0-9]{1,15})?)?\s*", part)
    if match is not None:
        first_digits, from_dash, last_digits = match.groups()
        first = int(first_digits)
        if from_dash is None:
            last = first
        elif last_digits is None:
            last = _TO_THE_END - 1
        else:
            last = int(last_digits)
        if 1 <= first <= last:
            return range(first, last + 1)
    raise click.BadParameter(f"{part!r} is not like 7, 1-20 or 100-; pairs count from 1")


def _ranges(_context: click.Context, _option: click.Parameter, text: str | None) -> list[range]:
    if text is None:
        return []
    return [_range(part) for part in text.split(",")]


def _numbers(ranges: list[range]) -> Iterator[int]:
    """Yield the numbers in any of the ranges, in order and once each."""
    return (number for number, _ in groupby(heapq.merge(*ranges)))


def _with_links(pairs: workflow.Pairs, path: str, encoding: str | None) -> Iterator[Alignment]:
    lines = read_links(path, encoding)
    for number, (source, target) in enumerate(pairs, 1):
        line = next(lines, None)
        if line is None:
            problem = f"there is no line for pair {number}; give the links of this corpus"
            raise InputError(f"{problem}, or choose earlier pairs with --pairs", path)
        advice = "give the corpus as it was aligned, with the source first"
        check_links(line, (len(source), len(target)), path, number, advice=advice)
        yield Alignment(line, source=source, target=target)


def _chosen(items: Iterable[T], ranges: list[range], needed: int) -> Iterator[T]:
    """Yield the items in the ranges, and insist that there are ``needed`` in all."""
    last_wanted = max(each.stop for each in ranges) - 1
    wanted = _numbers(ranges)
    next_wanted = next(wanted)
    number = 0
    for number, item in enumerate(islice(items, last_wanted), 1):
        if number == next_wanted:
            yield item
            next_wanted = next(wanted, 0)
    if number < needed:
        raise InputError(f"there is no pair {needed}, since the corpus has {number}; check --pairs")


def _as_spelt(shared: SharedOptions, alignments: Iterable[Alignment]) -> Iterable[Alignment]:
    """Undo the tokeniser's escapes."""
    tokenizer = workflow.tokenizer(shared)
    if tokenizer is None:
        return alignments
    spell_source, spell_target = workflow.spelling(str(tokenizer))
    return (
        Alignment(
            each,
            each.confidences,
            source=map(spell_source, each.source or ()),
            target=map(spell_target, each.target or ()),
        )
        for each in alignments
    )


def _refuse_model_options(shared: SharedOptions) -> None:
    names_files = any([shared.dictionary, shared.extra_corpus, shared.checkpoint, shared.encoder])
    tokenised = dataclasses.replace(shared, tokenize=None)
    if names_files or workflow.make_aligner(tokenised).settings != Settings():
        raise click.UsageError("--links shows links as they are; leave out the model's options")


def _viewer(
    shared: SharedOptions,
    pairs: workflow.Pairs,
    *,
    links: str | None,
    gold: list[Gold],
    ranges: list[range],
    needed: int,
    worst: int | None,
) -> Viewer:
    """Go through the chosen pairs once, so that --worst works on a corpus of any size."""
    chosen_gold = _chosen(gold, ranges, needed=0)
    view = partial(Viewer, gold=chosen_gold, numbers=_numbers(ranges), worst=worst)
    if links and not shared.model:
        _refuse_model_options(shared)
        linked = _with_links(pairs, links, shared.encoding)
        return view(_as_spelt(shared, _chosen(linked, ranges, needed)))
    aligner, pairs = workflow.trained(shared, pairs)
    with warnings.catch_warnings():
        # These would count within the selection, and an unaligned pair is plain to see.
        warnings.filterwarnings("ignore", ".*left unaligned", AlignWarning)
        if links:
            linked = _with_links(pairs, links, shared.encoding)
            shown, for_posteriors = tee(_chosen(linked, ranges, needed))
            pairs = ((each.source or (), each.target or ()) for each in for_posteriors)
        else:
            pairs = Corpus(_chosen(pairs, ranges, needed), temp_dir=shared.temp_dir)
            shown = aligner.align_many(pairs)
        return view(
            _as_spelt(shared, shown),
            posteriors=aligner.posteriors_many(pairs),
            threshold=aligner.settings.threshold,
        )


def _labelled_ranges(gold: list[Gold]) -> list[range]:
    return [range(number, number + 1) for number, each in enumerate(gold, 1) if each.labelled]


def _default_limit(worst: int | None, *, html: bool) -> int:
    """Return how many pairs are looked at with neither --pairs nor gold."""
    if worst:
        return _TO_THE_END - 1
    return _ON_PAGE if html else _IN_TEXT


@click.command()
@options.corpus
@options.output("the text, or the page if the name ends in .html,")
@click.option("--links", metavar="FILE", help="Show these links, instead of aligning.")
@options.model("Align with this model, without training.")
@click.option("--gold", "gold_path", metavar="FILE", help="Mark the errors against this gold.")
@gold_options.reading
@gold_options.blank_lines(skipped=False)
@click.option(
    "--pairs",
    "ranges",
    metavar="LIST",
    callback=_ranges,
    help=f"As in 1-5,40,90- [those with gold, else the first {_IN_TEXT}; {_ON_PAGE} on a page].",
)
@click.option("--worst", type=click.IntRange(1), metavar="N", help="Only the N worst pairs.")
@click.option("--grid", is_flag=True, help="Print grids, not lists of linked words.")
@click.option("--html", is_flag=True, help="Write the page, whatever the output is called.")
@options.tokenizing
@options.threads
@options.decoding
@options.training
@options.shared
def command(
    shared: SharedOptions,
    output: str,
    links: str | None,
    gold_path: str | None,
    ranges: list[range],
    worst: int | None,
    grid: bool,
    html: bool,
) -> None:
    """Show linked words in the terminal, or write an interactive web page.

    The links come from --links, from --model, or from training on CORPUS. In the page you can
    correct them, and save the result as gold for 'tune' and 'eval'.

    \b
    Examples:
      align-plugin show corpus.txt --links links.txt --pairs 1-3 --grid
      align-plugin show corpus.txt --model en-fr.model --gold gold.txt -o page.html
    """
    check_outputs([output], [*workflow.input_paths(shared), links, gold_path])
    if promised_format(output, ["html"]):
        html = True
    gold = gold_options.read(shared, gold_path)
    if gold_path is None:
        pairs = workflow.open_pairs(shared)
    else:
        trains = not (links or shared.model)
        pairs = gold_options.open_fitting(shared, gold, gold_path, whole=trains)
    limit = _default_limit(worst, html=html)
    viewer = _viewer(
        shared,
        pairs,
        links=links,
        gold=gold,
        ranges=ranges or _labelled_ranges(gold) or [range(1, limit + 1)],
        needed=max((each.start for each in ranges), default=0),
        worst=worst,
    )
    if html:
        name = workflow.open_text(shared, shared.corpus_paths()[0]).name
        viewer.save(output, title=Path(name).name)
    else:
        with open_output(output) as file:
            color = output == "-" and file.isatty() and not os.environ.get("NO_COLOR")
            file.write(viewer.text(grid=grid, color=color).encode())
    if not ranges and not gold and len(viewer) == limit:
        _log.info("these are the first %d pairs; choose others with --pairs or --worst", limit)
