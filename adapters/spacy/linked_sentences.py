"""What the links between words say about sentences: where they end, and which belong together."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, Self

from align_plugin import MAX_TOKENS

from .sides import LONGEST_SENTENCE, Side, between, chopped, sentences_of

Link = tuple[int, int]
Block = tuple[range, range]
"""Words of the source and of the target. One of the two may be empty."""

_SHARED = 0.25
"""Two sentences belong together if they have so many links for each word of the shorter."""


def word_links(links: Iterable[Link], source: Side, target: Side) -> list[Link]:
    """Return links between tokens as links between words."""
    return [
        (source.word_at(i), target.word_at(j))
        for i, j in links
        if not source.texts[i].isspace() and not target.texts[j].isspace()
    ]


def numbers_of(sentences: Sequence[range]) -> list[int]:
    """Return the number of each word's sentence."""
    return [number for number, sentence in enumerate(sentences) for _ in sentence]


class LinkedSentences(NamedTuple):
    """The sentences of both sides, none of them over ``MAX_TOKENS``."""

    source: list[range]
    target: list[range]
    ties: set[Link]
    """The numbers of sentences that translate each other, wholly or in part."""

    @classmethod
    def of(cls, source: Side, target: Side, links: Sequence[Link]) -> Self:
        """Take links between words. A side that lacks punctuation follows the other's sentences."""
        sources, targets = sentences_of(source, target)
        sources = _cut_like(source, sources, targets, links)
        sources = chopped(sources, longest=MAX_TOKENS, size=LONGEST_SENTENCE)
        targets = _cut_like(target, targets, sources, [(j, i) for i, j in links])
        targets = chopped(targets, longest=MAX_TOKENS, size=LONGEST_SENTENCE)
        if len(sources) == len(targets) == 1:
            return cls(sources, targets, {(0, 0)})
        return cls(sources, targets, _ties(source, target, sources, targets, links))

    def blocks(self, together: Iterable[Link] = ()) -> list[Block]:
        """Cut both sides wherever no tie crosses, nor any of the links ``together``."""
        rows, columns = numbers_of(self.source), numbers_of(self.target)
        ties = self.ties | {(rows[i], columns[j]) for i, j in together}
        blocks = []
        done = done_target = 0
        for first, last, first_target, last_target in _runs(ties):
            left = range(self.source[first].start, self.source[last].stop)
            right = range(self.target[first_target].start, self.target[last_target].stop)
            blocks += _lone(range(done, left.start), range(done_target, right.start))
            blocks.append((left, right))
            done, done_target = left.stop, right.stop
        return blocks + _lone(range(done, len(rows)), range(done_target, len(columns)))


def sentence_pairs(
    source: Side, target: Side, links: Iterable[Link], paired: Iterable[Block] = ()
) -> list[list[int]]:
    """Return the source's and the target's start and stop of each pair of sentences.

    ``links`` and the result are in token indices. ``paired`` are known to be pairs, links or not.
    """
    sentences = LinkedSentences.of(source, target, word_links(links, source, target))
    corners = []
    for rows, columns in paired:
        corners += [(rows[0], columns[-1]), (rows[-1], columns[0])]
    return [
        [*source.token_span(rows.start, rows.stop), *target.token_span(columns.start, columns.stop)]
        for rows, columns in sentences.blocks(corners)
        if rows and columns
    ]


def _lone(source: range, target: range) -> list[Block]:
    return [block for block in ((source, range(0)), (range(0), target)) if block[0] or block[1]]


def _runs(ties: Collection[Link]) -> list[tuple[int, int, int, int]]:
    """Return the first and last source and target of the shortest runs that no tie leaves."""
    runs: list[tuple[int, int, int, int]] = []
    for source, target in sorted(ties):
        first, lowest, highest = source, target, target
        while runs and (runs[-1][1] >= first or runs[-1][3] >= lowest):
            first, _, earlier_lowest, earlier_highest = runs.pop()
            lowest, highest = min(lowest, earlier_lowest), max(highest, earlier_highest)
        runs.append((first, source, lowest, highest))
    return runs


def _ties(
    source: Side, target: Side, sources: list[range], targets: list[range], links: Sequence[Link]
) -> set[Link]:
    """Return the sentences that share many links, or more with each other than with any other."""
    rows, columns = numbers_of(sources), numbers_of(targets)
    # Punctuation is alike in all sentences, so its links say little.
    source_counts = [any(map(str.isalnum, word)) for word in source.words()]
    target_counts = [any(map(str.isalnum, word)) for word in target.words()]
    shared = Counter(
        (rows[i], columns[j]) for i, j in links if source_counts[i] and target_counts[j]
    )
    source_sizes = [sum(source_counts[each.start : each.stop]) for each in sources]
    target_sizes = [sum(target_counts[each.start : each.stop]) for each in targets]
    ties = set()
    seen_rows, seen_columns = set(), set()
    for (row, column), count in shared.most_common():
        is_best = row not in seen_rows and column not in seen_columns
        if is_best or count >= _SHARED * min(source_sizes[row], target_sizes[column]):
            ties.add((row, column))
        seen_rows.add(row)
        seen_columns.add(column)
    return ties


def _cut_like(
    side: Side, sentences: list[range], others: list[range], links: Sequence[Link]
) -> list[range]:
    """Cut the sentences that lack punctuation where the other side's end. Links start at side."""
    if len(others) < 2:
        return sentences
    longest = MAX_TOKENS
    if not side.is_marked:
        longest = LONGEST_SENTENCE if side.has_stop() else 0
    numbers = numbers_of(others)
    ends = sorted((word, numbers[other]) for word, other in links)
    parts = []
    for sentence in sentences:
        breaks = []
        if len(sentence) > longest:
            first, last = bisect_left(ends, (sentence.start,)), bisect_left(ends, (sentence.stop,))
            breaks = [_past_punctuation(side, word) for word in _breaks(ends[first:last])]
        parts += between(breaks, sentence.start, sentence.stop)
    return parts


def _past_punctuation(side: Side, word: int) -> int:
    """Move a break by one word if the sentence would start with a comma or the like."""
    return word if any(map(str.isalnum, side.texts[side.places[word]])) else word + 1


def _breaks(ends: list[Link]) -> list[int]:
    """Take sorted words, each with a sentence that it is linked to; return where that changes.

    Only the longest series of links that never returns to an earlier sentence counts.
    """
    tails: list[int] = []  # the lowest last sentence of a series of each length
    lengths = []
    for _, number in ends:
        length = bisect_right(tails, number)
        tails[length : length + 1] = [number]
        lengths.append(length)
    last_words: dict[int, int] = {}
    wanted = len(tails) - 1
    for (word, number), length in zip(reversed(ends), reversed(lengths), strict=True):
        if length == wanted:
            last_words.setdefault(number, word)
            wanted -= 1
    return sorted({word + 1 for word in last_words.values()})[:-1]
