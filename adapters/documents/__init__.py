"""Running text and its translation: sentence pairs and word links, by character offsets."""

from .pairing import TextGroup, WordLink, link_texts, pair_texts
from .prose import split_sentences

__all__ = ["TextGroup", "WordLink", "link_texts", "pair_texts", "split_sentences"]
