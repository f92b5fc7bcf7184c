"""The sentences of two files, paired by their ids or else in order."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from align_plugin import InputError

from ..disk_list import DiskList
from .corpus import Survey
from .formats import DOCBIN, Document, conllu
from .formats.ids import Ids, agree, ids_of, source_order
from .sentence import Sentence, altered, origin_of

Misc = dict[str, list[str | None]]


class _Held(NamedTuple):
    start: int
    sentence: Sentence
    misc: Misc


class Side:
    """The sentences of a file, read once. Only those of a target's DocBin stay in memory.

    ``written`` says whether they are to be written again, and ``misc`` which keys of MISC to keep.
    """

    def __init__(
        self, document: Document, folder: str | None, *, written: bool, misc: Sequence[str] = ()
    ) -> None:
        self.document = document
        self.survey = Survey()
        self.filled = 0
        """The number of sentences up to the last one with words."""
        self._ids: DiskList[Ids] | list[Ids] = DiskList(folder=folder)
        self.misc_found: set[str] = set()
        found = self._read(written, misc)
        in_memory = written and document.format == DOCBIN
        self._held = list(found) if in_memory else DiskList(found, folder)

    def _read(self, written: bool, keys: Sequence[str]) -> Iterator[_Held]:
        for count, (start, sentence) in enumerate(self.document.sentences(), 1):
            self.survey.add(sentence)
            self._ids.append(ids_of(sentence))
            if sentence.words:
                self.filled = count
            rows = origin_of(sentence)
            misc = {key: rows.misc(key) for key in keys} if isinstance(rows, conllu.Rows) else {}
            self.misc_found.update(key for key, values in misc.items() if any(values))
            if not written:  # only a writer needs the rows or the Doc that it came from
                sentence = altered(sentence, _origin=None)
            yield _Held(start, sentence, misc)

    def __len__(self) -> int:
        return len(self._held)

    def __iter__(self) -> Iterator[Sentence]:
        return (held.sentence for held in self._held)

    def ids(self) -> Iterator[Ids]:
        """Yield each sentence's ids."""
        return iter(self._ids)

    def starts(self) -> Iterator[int]:
        """Yield the line at which each sentence starts, or the number of its Doc."""
        return (held.start for held in self._held)

    def misc(self) -> Iterator[Misc]:
        """Yield each sentence's values of the keys that were asked for."""
        return (held.misc for held in self._held)

    def fault(self, problem: str, index: int) -> InputError:
        """Return an error that is located at the sentence with this index."""
        return self.document.fault(problem, next(islice(self._held, index, None)).start)

    def pair_with(self, target: "Side") -> None:
        """Put these sentences in the order of their translations, or raise ``InputError``."""
        count = max(target.filled, min(len(target), len(self)))  # a text may end in empty lines
        if count != len(self):
            short, long = (target, self) if count < len(self) else (self, target)
            fewer, more = sorted((count, len(self)))
            raise long.fault(
                f"this file has {more} sentences but {short.document.path} has {fewer} "
                f"(TARGET was read as {target.document.format}); give one translation for each",
                _first_without_partner(list(long.ids()), list(short.ids()), default=fewer),
            )
        if all(map(agree, self.ids(), target.ids())):  # as is usual, which needs no memory
            return
        ids = list(self.ids())
        names = f"{self.document.path} and {target.document.path}"
        order = source_order(ids, list(target.ids()), names)
        if order is not None:
            held = list(self._held)
            self._held = [held[index] for index in order]
            self._ids = [ids[index] for index in order]


def _first_without_partner(many: list[Ids], few: list[Ids], default: int) -> int:
    for key in ("parallel_id", "sent_id"):
        known = {ids.get(key) for ids in few}
        lacking = [index for index, ids in enumerate(many) if ids.get(key) not in known]
        if len(lacking) == len(many) - len(few):
            return lacking[0]
    return default
