"""What every command gets without asking: help in sections, and no option dropped in silence."""

import inspect
import warnings
from collections import Counter
from functools import partial
from typing import Any

import click

from align_plugin import AlignWarning

EVERYDAY = "Options"
ANNOTATION = "Annotation"
OUTPUT = "Output"
READING = "Reading files"
PRIORS = "Prior knowledge"
ENCODER = "Pretrained encoder"
TRAINING = "Training"
DECODING = "Decoding"
SCALE = "Large corpora"
_IS_BRIEF = "align_plugin.brief_help"
"""The key in a context's ``meta`` that says whether ``-h`` was given, and not ``--help``."""
_SECTIONS = (EVERYDAY, ANNOTATION, OUTPUT, READING, PRIORS, ENCODER, TRAINING, DECODING, SCALE)


def counted(number: int, noun: str) -> str:
    """Return a count for a summary, as in '1 pair' or '2,000 pairs'."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


class Option(click.Option):
    """An option that is listed in a section of ``--help``. Plain ones come first.

    ``-h`` lists only the plain ones, and those that are ``everyday`` too.
    """

    def __init__(self, *arguments: Any, section: str, everyday: bool = False, **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.section = section
        self.everyday = everyday


def _format_options(
    command: click.Command, context: click.Context, formatter: click.HelpFormatter
) -> None:
    is_brief = context.meta.get(_IS_BRIEF, False)
    sections: dict[str, list[tuple[str, str]]] = {title: [] for title in _SECTIONS}
    for parameter in command.get_params(context):
        if not isinstance(parameter, click.Option):
            continue
        row = parameter.get_help_record(context)
        if row is None:
            continue
        title = EVERYDAY
        if isinstance(parameter, Option) and not (is_brief and parameter.everyday):
            title = parameter.section
        if parameter.name == "help":
            row = row[0], "Show the everyday options, or all."
        sections[title].append(row)
    titles = [title for title, rows in sections.items() if rows]
    for title in titles[:1] if is_brief else titles:
        with formatter.section(title):
            formatter.write_dl(sections[title], col_max=26)
    if is_brief and titles[1:]:
        formatter.write_paragraph()
        formatter.write_text(f"--help also lists: {', '.join(titles[1:]).lower()}.")


def _may_repeat(option: click.Option) -> bool:
    """Whether nothing is lost if an option is given several times."""
    if option.multiple or option.count or not option.expose_value:
        return True
    has_opposite = bool(option.secondary_opts)
    return option.is_flag and not has_opposite


def _warn_of_repeats(given: list[click.Parameter]) -> None:
    for parameter, times in Counter(given).items():
        if times > 1 and isinstance(parameter, click.Option) and not _may_repeat(parameter):
            long_name = max(parameter.opts, key=len)
            name = "/".join([long_name, *parameter.secondary_opts])
            message = f"{name} is given {times} times, and only the last counts; give it once"
            warnings.warn(message, AlignWarning, stacklevel=1)


def _make_parser(command: click.Command, context: click.Context) -> Any:
    parser = type(command).make_parser(command, context)
    parse = parser.parse_args

    def parse_and_check(args: list[str]) -> Any:
        context.meta[_IS_BRIEF] = "-h" in args and "--help" not in args
        values, rest, order = parse(args)
        _warn_of_repeats(order)
        return values, rest, order

    vars(parser)["parse_args"] = parse_and_check
    return parser


def adopt(command: click.Command) -> click.Command:
    """Give this behaviour to a command of any class, and to its subcommands."""
    # Given a summary, click wraps it. Otherwise it cuts the first line to fit.
    if not command.short_help:
        paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
        command.short_help = paragraphs[0]
    # Methods are replaced on the instance, so that the command keeps its own class.
    vars(command)["make_parser"] = partial(_make_parser, command)
    if isinstance(command, click.Group):
        for each in command.commands.values():
            adopt(each)
    else:
        vars(command)["format_options"] = partial(_format_options, command)
    return command
