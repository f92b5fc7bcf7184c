"""What every command gets without asking: help in sections, and no option dropped in silence."""

import inspect
import warnings
from collections import Counter
from functools import partial
from typing import Any

import click

from align_plugin import AlignWarning

EVERYDAY, OUTPUT, READING, PRIORS, ENCODER, TRAINING, DECODING, SCALE = _SECTIONS = (
    "Options", "Output", "Reading files", "Prior knowledge", "Pretrained encoder", "Training",
    "Decoding", "Large corpora",
)  # fmt: skip


def counted(number: int, noun: str) -> str:
    """Return a count for a summary, as in '1 pair' or '2,000 pairs'."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


class Option(click.Option):
    """An option that is listed in a section of the help. Plain ones come first."""

    def __init__(self, *arguments: Any, section: str, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.section = section


def _format_options(
    command: click.Command, context: click.Context, formatter: click.HelpFormatter
) -> None:
    sections: dict[str, list[tuple[str, str]]] = {title: [] for title in _SECTIONS}
    for each in command.get_params(context):
        if isinstance(each, click.Option) and (row := each.get_help_record(context)):
            sections[each.section if isinstance(each, Option) else EVERYDAY].append(row)
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows, col_max=26)


def _warn_of_repeats(given: list[click.Parameter]) -> None:
    for each, times in Counter(given).items():
        if times == 1 or not isinstance(each, click.Option) or not each.expose_value:
            continue
        if not (each.multiple or each.count or (each.is_flag and not each.secondary_opts)):
            name = "/".join([max(each.opts, key=len), *each.secondary_opts])
            message = f"{name} is given {times} times, and only the last counts; give it once"
            warnings.warn(message, AlignWarning, stacklevel=1)


def _make_parser(command: click.Command, context: click.Context) -> Any:
    parser = type(command).make_parser(command, context)
    parse = parser.parse_args

    def parse_and_check(args: list[str]) -> Any:
        values, rest, order = parse(args)
        _warn_of_repeats(order)
        return values, rest, order

    vars(parser)["parse_args"] = parse_and_check
    return parser


def adopt(command: click.Command) -> click.Command:
    """Give this behaviour to a command of any class, and to its subcommands."""
    # Given a summary, click wraps it. Otherwise it cuts the first line to fit.
    command.short_help = command.short_help or inspect.cleandoc(command.help or "").split("\n\n")[0]
    vars(command)["make_parser"] = partial(_make_parser, command)
    if isinstance(command, click.Group):
        for each in command.commands.values():
            adopt(each)
    else:
        vars(command)["format_options"] = partial(_format_options, command)
    return command
