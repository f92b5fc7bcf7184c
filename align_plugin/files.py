"""Reading and writing files the way every align-plugin command does."""

from .corpus.a3 import format_a3
from .corpus.dictionary import read_dictionary, write_dictionary
from .corpus.link_batches import read_directions, read_link_batches
from .corpus.links import read_links
from .corpus.output import check_outputs, open_output
from .corpus.streams import read_lines

__all__ = [
    "check_outputs",
    "format_a3",
    "open_output",
    "read_dictionary",
    "read_directions",
    "read_lines",
    "read_link_batches",
    "read_links",
    "write_dictionary",
]
