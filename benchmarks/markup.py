"""Measures the projection of markup and character spans: markup.py DATA [--encoder NAME].

DATA has the folders markup/ and xquad/. The tags or spans of each target are taken out, put back
by a model that is trained on the set alone, and compared with the original.
"""

import argparse
import json
import re
import tempfile
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from measure import ALIGN_PLUGIN, machine, print_header, print_row, run

from align_plugin import Aligner
from align_plugin.adapters.encoder import Encoder
from align_plugin.adapters.markup import project_markup_many, project_spans_many
from align_plugin.adapters.markup.tags import parse, strip_tags
from align_plugin.adapters.text import PairTokenizer
from align_plugin.files import read_lines

SETS = {
    "eurlex-de": ("markup/eurlex.en", "markup/eurlex.de"),
    "eurlex-fr": ("markup/eurlex.en", "markup/eurlex.fr"),
    "eurlex-hu": ("markup/eurlex.en", "markup/eurlex.hu"),
    "help-de": ("markup/help-de.en", "markup/help-de.de"),
    "help-zh": ("markup/help-zh.en", "markup/help-zh.zh"),
    "xquad-es": ("xquad/en.jsonl", "xquad/es.jsonl"),
    "xquad-zh": ("xquad/en.jsonl", "xquad/zh.jsonl"),
    "xquad-th": ("xquad/en.jsonl", "xquad/th.jsonl"),
}
BANDS = (0.5, 0.9)
_IGNORED = re.compile(r"[\s\"“”„«»「」《》\[\]()（）]")


class Text(NamedTuple):
    """A text with the start, end and label of each span. A lone tag's label ends in ``/>``."""

    text: str
    spans: list[tuple[int, int, str]]

    def places(self) -> Counter[tuple[int, int, str]]:
        """Count the spans, with offsets that skip spaces, quotation marks and brackets."""
        return Counter(map(self.place, self.spans))

    def place(self, span: tuple[int, int, str]) -> tuple[int, int, str]:
        start, end, label = span
        return self._offset(start), self._offset(end), label

    def _offset(self, at: int) -> int:
        return len(_IGNORED.sub("", self.text[:at]))


class Verdict(NamedTuple):
    """Whether something was put in the right place."""

    kind: str
    """``spans``, ``lone`` for a lone tag, or ``unit`` for a line or span that has a confidence."""
    right: bool
    confidence: float = 0


def text_of(line: str, name: str) -> Text:
    """Read a line of a set."""
    if name.startswith("xquad"):
        record = json.loads(line)
        spans = [(span["start"], span["end"], span["label"]) for span in record["spans"]]
        return Text(record["text"], spans)
    text, elements, _ = parse(line)
    spans = []
    range_ends = []
    for element in elements[1:]:  # the first stands for the line itself
        if element.is_range:  # each of its ends is a lone tag
            spans.append((element.start, element.start, element.opening))
            range_ends.append((element.stop, element.stop, element.closing))
        else:
            spans.append((element.start, element.stop, element.opening))
    return Text(text, spans + range_ends)


def read(data: Path, name: str) -> list[tuple[str, str]]:
    """Return a set's pairs of lines."""
    source_file, target_file = SETS[name]
    sources = read_lines(data / f"{source_file}.gz")
    targets = read_lines(data / f"{target_file}.gz")
    return list(zip(sources, targets, strict=True))


def judge_markup(
    name: str, pairs: Sequence[tuple[str, str]], aligner: Aligner, tokenizer: PairTokenizer
) -> Iterator[Verdict]:
    inputs = [(source, strip_tags(gold)) for source, gold in pairs]
    results = project_markup_many(inputs, aligner, tokenizer=tokenizer)
    for (_, line), result in zip(pairs, results, strict=True):
        gold, found = text_of(line, name), text_of(result.text, name)
        assert found.text == gold.text, result.text
        wanted = gold.places()
        matched = wanted & found.places()
        for place, times in wanted.items():
            _, _, label = place
            kind = "lone" if label.endswith("/>") else "spans"
            for occurrence in range(times):
                yield Verdict(kind, right=occurrence < matched[place])
        if gold.spans:
            yield Verdict("unit", right=matched == wanted, confidence=result.confidence)


def judge_spans(
    name: str, pairs: Sequence[tuple[str, str]], aligner: Aligner, tokenizer: PairTokenizer
) -> Iterator[Verdict]:
    texts = [(text_of(source, name), text_of(gold, name)) for source, gold in pairs]
    inputs = [(source.text, gold.text, source.spans) for source, gold in texts]
    results = project_spans_many(inputs, aligner, tokenizer=tokenizer)
    for (source, gold), places in zip(texts, results, strict=True):
        wanted = gold.places()
        for (_, _, label), place in zip(source.spans, places, strict=True):
            right = place is not None and gold.place((place.start, place.end, label)) in wanted
            yield Verdict("spans", right=right)
            yield Verdict("unit", right=right, confidence=place.confidence if place else 0)


def _percent_right(verdicts: Sequence[Verdict]) -> float:
    if not verdicts:
        return 0.0
    return 100 * sum(1 for verdict in verdicts if verdict.right) / len(verdicts)


def accuracy(data: Path, names: Sequence[str], encoder: Encoder | None) -> None:
    """Print the % right, and by confidence the % of lines (xquad: spans) and their % right."""
    print_header("Set", "Elements or spans", "Lone tags", "Below 0.5", "To 0.9", "Above 0.9")
    for name in names:
        judge = judge_spans if name.startswith("xquad") else judge_markup
        tokenizer = PairTokenizer("en", name[-2:])
        verdicts = list(judge(name, read(data, name), Aligner(encoder=encoder), tokenizer))
        row: list[object] = [name]
        for kind in ("spans", "lone"):
            of_kind = [verdict for verdict in verdicts if verdict.kind == kind]
            row.append(_percent_right(of_kind) if of_kind else "")
        units = [verdict for verdict in verdicts if verdict.kind == "unit"]
        for band in range(len(BANDS) + 1):
            in_band = [unit for unit in units if bisect_right(BANDS, unit.confidence) == band]
            row.append(f"{100 * len(in_band) / len(units):.0f}: {_percent_right(in_band):.0f}")
        print_row(row)


def speed(data: Path, scratch: Path) -> None:
    """Time the whole command with a model on 10,000 lines, beside ``align`` on their plain text."""
    print_header("Lines", "markup, lines a second", "a CPU second", "MiB", "align, lines a second")
    source, bare, target, model = (scratch / name for name in ("en", "bare", "de", "model"))
    pairs = read(data, "help-de")
    tagged = [pair for pair in pairs if "<" in pair[0]]
    for name, lines in (("help-de", pairs), ("its tagged lines", tagged)):
        lines = (lines * 20)[:10_000]
        source.write_text("".join(f"{left}\n" for left, _ in lines), "utf-8")
        for side, path in enumerate((bare, target)):
            path.write_text("".join(f"{strip_tags(pair[side])}\n" for pair in lines), "utf-8")
        if not model.exists():
            run([*ALIGN_PLUGIN, "train", bare, target, "--tokenize", "en", "de", "-o", model])
        ours = run([*ALIGN_PLUGIN, "markup", source, target, "--model", model])
        align = run([*ALIGN_PLUGIN, "align", bare, target, "--model", model])
        wall_rate = f"{len(lines) / ours.wall:,.0f}"
        cpu_rate = f"{len(lines) / ours.cpu:,.0f}"
        align_rate = f"{len(lines) / align.wall:,.0f}"
        print_row([name, wall_rate, cpu_rate, f"{ours.memory:.0f}", align_rate])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("--sets", nargs="*", default=list(SETS), choices=SETS)
    parser.add_argument("--encoder", help="use this encoder, and do not measure speed")
    arguments = parser.parse_args()
    print(machine())
    encoder = Encoder(arguments.encoder) if arguments.encoder else None
    accuracy(arguments.data, arguments.sets, encoder)
    if encoder is None:
        with tempfile.TemporaryDirectory() as scratch:
            speed(arguments.data, Path(scratch))


if __name__ == "__main__":
    main()
