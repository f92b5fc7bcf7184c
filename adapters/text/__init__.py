"""Raw text: tokenisation, and links over words, characters and subword pieces."""

from .joining import join_pieces
from .pieces import link_pieces
from .sentence import Sentence, link_characters, link_words
from .tokenizer import PairTokenizer, Tokenizer

__all__ = [
    "PairTokenizer",
    "Sentence",
    "Tokenizer",
    "join_pieces",
    "link_characters",
    "link_pieces",
    "link_words",
]
