"""Reading and writing files the way every align-plugin command does."""

from .corpus.dictionary import read_dictionary, write_dictionary
from .corpus.links import read_links
from .corpus.output import check_outputs, open_output
from .corpus.streams import read_lines

__all__ = [
    "check_outputs",
    "open_output",
    "read_dictionary",
    "read_lines",
    "read_links",
    "write_dictionary",
]
