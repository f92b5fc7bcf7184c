"""Reading and writing files the way every align-plugin command does."""

from .bounds import check_links
from .formats.a3 import format_a3
from .formats.conversion import convert_links
from .formats.dictionary import read_dictionary, write_dictionary
from .formats.link_files import read_directions, read_link_batches
from .formats.names import promised_format
from .formats.pair_writer import pair_format, write_pairs
from .formats.pharaoh import read_links
from .formats.selection import copy_pairs
from .formats.table_writer import write_table
from .io.output import check_outputs, open_output
from .io.streams import read_lines

__all__ = [
    "check_links",
    "check_outputs",
    "convert_links",
    "copy_pairs",
    "format_a3",
    "open_output",
    "pair_format",
    "promised_format",
    "read_dictionary",
    "read_directions",
    "read_lines",
    "read_link_batches",
    "read_links",
    "write_dictionary",
    "write_pairs",
    "write_table",
]
