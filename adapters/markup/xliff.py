"""Puts the inline tags of an XLIFF file's sources into the targets that lack them."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from align_plugin import InputError

from ..command_support import workflow
from ..command_support.presentation import counted
from ..command_support.shared_options import SharedOptions
from ..text import PairTokenizer
from ..text.languages import shortest
from .aligning import Case, Linked
from .checks import other_syntax
from .job import link, tokenizer_of, warn
from .lines import Line, case_of, tagged
from .xliff_targets import Contents, moved_tags
from .xliff_units import Segment, Unit, is_segment, units_of
from .xml_file import Insertion, XmlFile, parse

_Languages = tuple[str, str]


class Outcome(NamedTuple):
    """What became of a target that lacked tags."""

    line: int
    name: str
    confidence: float
    elements: int
    doubtful: int
    is_tagged: bool


class _Pair(NamedTuple):
    segment: Segment
    source: str
    target: str
    lacks_tags: bool


def _language(code: str) -> str:
    """Return the language of a code such as ``pt-BR`` or ``por``, or ``none`` if it names none."""
    match = re.match(r"[a-z]{2,3}(?=[-_@]|$)", code.strip().lower())
    return shortest(match[0]) if match else "none"


def _line_of(segment: Segment) -> int:
    return (segment.target or segment.source).line


class XliffJob:
    """An XLIFF file, and what is to be inserted into it."""

    def __init__(self, path: str, shared: SharedOptions) -> None:
        self._file = XmlFile.read(path, shared.encoding)
        self._shared = shared
        self._insertions: list[Insertion] = []
        self._complete = self._untranslated = self._locked = 0
        self.outcomes: list[Outcome] = []

    def run(self) -> bytes:
        """Return the file with its tags. Raises ``InputError`` unless it is well-formed XLIFF."""
        path, text = self._file.path, self._file.text
        if not text.lstrip("\ufeff \t\r\n").startswith("<"):
            problem = (
                "this is not an XLIFF file; for tagged lines, give their translations as TARGET"
            )
            raise InputError(problem, path, line=1)
        by_languages: defaultdict[_Languages, list[_Pair]] = defaultdict(list)
        units = units_of(parse(text, path), path)
        if not units:
            warn(
                "found no <trans-unit> or <unit> in the namespace of <xliff>; check the export",
                path,
            )
        for unit in units:
            source, target = map(_language, unit.languages)
            by_languages[source, target].extend(self._pairs(unit))
        wanted = [key for key, pairs in by_languages.items() if any(p.lacks_tags for p in pairs)]
        self._refuse_mixed_languages(wanted)
        for languages, pairs in by_languages.items():
            if languages in wanted:
                self._place(pairs, self._options_for(languages))
        self.outcomes.sort()
        return self._file.with_insertions(self._insertions)

    def summary(self) -> str:
        """Return what was done, and what was left as it is."""
        done = [outcome for outcome in self.outcomes if outcome.is_tagged]
        elements = sum(outcome.elements for outcome in done)
        doubtful = sum(outcome.doubtful for outcome in done)
        summary = f"placed {counted(elements, 'element')} in {counted(len(done), 'target')}, "
        summary += f"{doubtful} of them doubtfully"
        counts = {
            "with no tag missing": self._complete,
            "untranslated": self._untranslated,
            'under translate="no"': self._locked,
            "with tags still missing": len(self.outcomes) - len(done),
        }
        left = [f"{count} {reason}" for reason, count in counts.items() if count]
        if left:
            summary += f"; left as they were: {', '.join(left)}"
        return summary

    def _pairs(self, unit: Unit) -> Iterator[_Pair]:
        """Yield a unit's translated segments. All are trained on, whether they lack tags or not."""
        if not unit.translatable:
            self._locked += sum(not segment.parts for segment in unit.segments)
            return
        contents = [Contents(segment, self._file.text) for segment in unit.segments]
        moved = moved_tags(contents, self._file.text)
        for segment, each in zip(unit.segments, contents, strict=True):
            lacks_tags = not moved.issuperset(each.missing)
            if not each.is_translated:
                self._untranslated += 1
                continue
            if not segment.parts:
                for warning in other_syntax(*each.plain_lines()):
                    warn(warning, self._file.path, segment.source.line)
            try:
                if lacks_tags and not moved.isdisjoint(each.missing):
                    raise InputError("some of its tags stand in another segment")
                if segment.parts:
                    if lacks_tags:
                        self._copy_between_parts(segment, each)
                    continue
                if lacks_tags:
                    yield _Pair(segment, *each.lines(), lacks_tags=True)
                    continue
                self._complete += 1
            except InputError as error:
                self._leave(segment, str(error))
            if not segment.parts:
                yield _Pair(segment, *each.plain_lines(), lacks_tags=False)

    def _copy_between_parts(self, segment: Segment, contents: Contents) -> None:
        if all(map(is_segment, contents.missing)) and not any(map(is_segment, contents.foreign)):
            return  # these are untranslated segments, and are counted as such
        self._insertions += contents.insertions_between_parts()
        self.outcomes.append(
            Outcome(_line_of(segment), segment.name, 1.0, len(contents.missing), 0, is_tagged=True)
        )

    def _leave(self, segment: Segment, reason: str) -> None:
        problem = (
            f"the target of unit {segment.name!r} lacks tags, but is left as it is because "
            f"{reason}; add them by hand"
        )
        warn(problem, self._file.path, _line_of(segment))
        self.outcomes.append(Outcome(_line_of(segment), segment.name, 0.0, 0, 0, is_tagged=False))

    def _refuse_mixed_languages(self, wanted: Sequence[_Languages]) -> None:
        shared = self._shared
        for_one_pair = (
            shared.model, shared.tokenize, shared.extra_corpus, shared.dictionary, shared.checkpoint
        )  # fmt: skip
        if len(wanted) > 1 and any(for_one_pair):
            listed = " and ".join(map("-".join, wanted))
            problem = (
                f"there are several language pairs ({listed}), but --model, --tokenize, "
                "--extra-corpus, --dictionary and --checkpoint serve one; "
                "export a file for each pair, or leave those out"
            )
            raise InputError(problem, self._file.path)

    def _options_for(self, languages: _Languages) -> SharedOptions:
        """Return the options, with the file's languages unless others are given."""
        shared = self._shared
        if shared.tokenize or shared.no_tokenize or shared.model:
            tokenizer = workflow.tokenizer(shared)
            used = ("none", "none") if tokenizer is None else tokenizer.languages
            sides = zip(languages, used, strict=True)
            if any(own != given and "none" not in (own, given) for own, given in sides):
                problem = (
                    f"its languages are {' and '.join(languages)}, but it is tokenised as "
                    f"{' and '.join(used)}; check --model and --tokenize"
                )
                warn(problem, self._file.path)
            return shared
        if "none" in languages:
            problem = (
                "it does not name both of its languages, so words are split at spaces and "
                "punctuation; name them with --tokenize"
            )
            warn(problem, self._file.path)
        return dataclasses.replace(shared, tokenize=languages)

    def _cases(
        self, pairs: Sequence[_Pair], tokenizer: PairTokenizer
    ) -> Iterator[Case[tuple[int, Line]]]:
        for index, pair in enumerate(pairs):
            if not pair.lacks_tags and self._shared.model is not None:
                continue
            line, words, needs_links = case_of(
                pair.source, pair.target, tokenizer, escape=False, xliff=True
            )
            yield (index, line), words, needs_links

    def _linked(
        self, pairs: Sequence[_Pair], shared: SharedOptions
    ) -> Iterator[Linked[tuple[int, Line]]]:
        cases = list(self._cases(pairs, tokenizer_of(shared)))
        if any(source.tokens and target.tokens for _, (source, target), _ in cases):
            return link(cases, shared, entities=True)
        return ((item, words, None) for item, words, _ in cases)  # there are no words to align

    def _place(self, pairs: Sequence[_Pair], shared: SharedOptions) -> None:
        for (index, line), words, scorer in self._linked(pairs, shared):
            segment = pairs[index].segment
            if not pairs[index].lacks_tags:
                continue
            result = tagged((line, words, scorer))
            try:
                self._insertions += Contents(segment, self._file.text).insertions(result.text)
            except InputError as error:
                self._leave(segment, str(error))
                continue
            figures = result.confidence, result.elements, result.doubtful
            self.outcomes.append(Outcome(_line_of(segment), segment.name, *figures, is_tagged=True))
