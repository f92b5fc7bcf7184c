"""A whole corpus, read once and kept for repeated passes."""

from align_plugin.io.streams import PathLike
from align_plugin.parallel import thread_count

from .encoded import EncodedCorpus
from .pairs import Pairs, as_feed
from .reading import Feed, Reader


class Corpus(Reader):
    """Pairs read once and kept as token ids, for use wherever pairs are expected.

    Use it to train on and then align input that is slow to read or can be read only once.

    Args:
        pairs: The text to read.
        temp_dir: Where the ids go beyond 64 MiB, in a file that lasts as long as this object.
        threads: How many threads to read with; all cores by default.
        progress: Whether to show a bar in a terminal or a notebook.

    Raises:
        InputError: If a pair cannot be read.
        OutputError: If the temporary file cannot be written.

    Example:
        >>> corpus = Corpus(ParallelText("corpus.txt"))
        >>> len(corpus) == len(list(Aligner().fit(corpus).align_many(corpus)))
        True
    """

    def __init__(
        self,
        pairs: Pairs,
        *,
        temp_dir: PathLike | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> None:
        self._encoded = EncodedCorpus(as_feed(pairs), temp_dir, thread_count(threads), progress)
        self.name = self._encoded.name

    def __len__(self) -> int:
        return self._encoded.pairs

    def _feed(self) -> Feed:
        inside = self._encoded
        return Feed(
            self.name, inside.jobs, inside.locate, inspected=True, tokenization=inside.tokenization
        )


def as_corpus(
    pairs: Pairs, temp_dir: PathLike | None, threads: int | None, progress: bool
) -> Corpus:
    """Read pairs into a corpus, unless they are one."""
    if isinstance(pairs, Corpus):
        return pairs
    return Corpus(pairs, temp_dir=temp_dir, threads=threads, progress=progress)


def encoded(corpus: Corpus) -> EncodedCorpus:
    """Return the inside of a corpus."""
    return corpus._encoded
