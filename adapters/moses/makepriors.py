"""The stand-in for eflomal-makepriors."""

from itertools import tee

import click

from align_plugin import ParallelText
from align_plugin.files import check_outputs, read_links

from ..command_support import options
from ..stand_ins.eflomal_priors import count_priors, format_priors
from ..stand_ins.in_place import open_in_place
from ..stand_ins.lines import Named
from . import flags
from .command_lines import ArgparseCommand
from .eflomal import text_options, text_paths
from .joint_text import EflomalText


@click.command(cls=ArgparseCommand, context_settings=flags.HELP, no_args_is_help=True)
@text_options
@click.option(
    "-f", "--forward-alignments", "forward", metavar="FILE", required=True, help="Forward links."
)
@click.option(
    "-r", "--reverse-alignments", "reverse", metavar="FILE", required=True, help="Reverse links."
)
@click.option("--reverse-priors", is_flag=True, help="Count for the opposite direction.")
@click.option("-p", "--priors", metavar="FILE", default="-", help="Write here [standard output].")
@options.encoding
@flags.unused(switches=["-v --verbose"])
def command(
    joint: str | None,
    source: str | None,
    target: str | None,
    forward: str,
    reverse: str,
    reverse_priors: bool,
    priors: str,
    encoding: str | None,
) -> None:
    """align-plugin in place of eflomal-makepriors.

    -f and -r may name one file of symmetrised links.

    \b
    Example:
      eflomal-makepriors -i corpus.txt -f forward.align -r reverse.align -p corpus.priors
    """
    inputs = text_paths(joint, source, target)
    link_paths = {forward, reverse}  # both may be standard input
    check_outputs([priors], [*inputs, *link_paths])
    flags.note_given()
    if reverse_priors:
        flags.note(
            "note: as in eflomal, LEX lines keep the source word first; to align with the sides "
            "swapped, swap the two words of each LEX line too"
        )
    text: EflomalText | ParallelText
    if joint:
        text = EflomalText(joint, encoding)
    else:
        text = ParallelText(*inputs, encoding=encoding, format="text")
    if forward == reverse:
        forward_links, reverse_links = tee(read_links(forward))
    else:
        forward_links, reverse_links = read_links(forward), read_links(reverse)
    counted = count_priors(
        Named(text.name, text),
        Named(forward, forward_links),
        Named(reverse, reverse_links),
        opposite=reverse_priors,
    )
    with open_in_place([priors]) as (file,):
        file.writelines(line.encode() for line in format_priors(counted))
