"""Measures the projection of markup and character spans: markup.py DATA [--encoder NAME].

DATA has the folders markup/ and xquad/. The tags or spans of each target are taken out, put back
by a model that is trained on the set alone, and compared with the original.
"""

import argparse
import json
import re
import tempfile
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
    **{f"eurlex-{x}": ("markup/eurlex.en", f"markup/eurlex.{x}") for x in ("de", "fr", "hu")},
    **{f"help-{x}": (f"markup/help-{x}.en", f"markup/help-{x}.{x}") for x in ("de", "zh")},
    **{f"xquad-{x}": ("xquad/en.jsonl", f"xquad/{x}.jsonl") for x in ("es", "zh", "th")},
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
        start, end = (len(_IGNORED.sub("", self.text[:at])) for at in span[:2])
        return start, end, span[2]


def text_of(line: str, name: str) -> Text:
    """Read a line of a set."""
    if name.startswith("xquad"):
        record = json.loads(line)
        return Text(record["text"], [(s["start"], s["end"], s["label"]) for s in record["spans"]])
    text, elements, _ = parse(line)
    spans = [(e.start, e.start if e.is_range else e.stop, e.opening) for e in elements[1:]]
    return Text(text, spans + [(e.stop, e.stop, e.closing) for e in elements if e.is_range])


def read(data: Path, name: str) -> list[tuple[str, str]]:
    """Return a set's pairs of lines."""
    return list(zip(*(read_lines(data / f"{file}.gz") for file in SETS[name]), strict=True))


def _markup(
    name: str, pairs: Sequence[tuple[str, str]], aligner: Aligner, tokenizer: PairTokenizer
) -> Iterator[tuple[str, float, bool]]:
    inputs = [(source, strip_tags(gold)) for source, gold in pairs]
    results = project_markup_many(inputs, aligner, tokenizer=tokenizer)
    for (_, line), result in zip(pairs, results, strict=True):
        gold, found = text_of(line, name), text_of(result.text, name)
        assert found.text == gold.text, result.text
        right = gold.places() & found.places()
        for place, times in gold.places().items():
            kind = "lone" if place[2].endswith("/>") else "spans"
            yield from ((kind, 0, n < right[place]) for n in range(times))
        if gold.spans:
            yield "unit", result.confidence, right == gold.places()


def _spans(
    name: str, pairs: Sequence[tuple[str, str]], aligner: Aligner, tokenizer: PairTokenizer
) -> Iterator[tuple[str, float, bool]]:
    texts = [(text_of(source, name), text_of(gold, name)) for source, gold in pairs]
    inputs = [(source.text, gold.text, source.spans) for source, gold in texts]
    results = project_spans_many(inputs, aligner, tokenizer=tokenizer)
    for (source, gold), places in zip(texts, results, strict=True):
        wanted = gold.places()
        for span, place in zip(source.spans, places, strict=True):
            right = place is not None and gold.place((place.start, place.end, span[2])) in wanted
            yield "spans", 0, right
            yield "unit", place.confidence if place else 0, right


def _share(right: Sequence[bool]) -> float | str:
    return 100 * sum(right) / len(right) if right else ""


def accuracy(data: Path, names: Sequence[str], encoder: Encoder | None) -> None:
    """Print the % right, and by confidence the % of lines (xquad: spans) and their % right."""
    print_header("Set", "Elements or spans", "Lone tags", "Below 0.5", "To 0.9", "Above 0.9")
    for name in names:
        judge = _spans if name.startswith("xquad") else _markup
        tokenizer = PairTokenizer("en", name[-2:])
        found = list(judge(name, read(data, name), Aligner(encoder=encoder), tokenizer))
        shares = [_share([r for k, _, r in found if k == kind]) for kind in ("spans", "lone")]
        units = [(sum(c >= b for b in BANDS), right) for kind, c, right in found if kind == "unit"]
        bands = [[right for band, right in units if band == n] for n in range(len(BANDS) + 1)]
        cells = (f"{100 * len(b) / len(units):.0f}: {_share(b) or 0:.0f}" for b in bands)
        print_row([name, *shares, *cells])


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
        rates = [f"{len(lines) / seconds:,.0f}" for seconds in (ours.wall, ours.cpu, align.wall)]
        print_row([name, *rates[:2], f"{ours.memory:.0f}", rates[2]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    parser.add_argument("--sets", nargs="*", default=list(SETS), choices=SETS)
    parser.add_argument("--encoder", help="use this encoder, and do not measure speed")
    arguments = parser.parse_args()
    print(machine())
    accuracy(arguments.data, arguments.sets, arguments.encoder and Encoder(arguments.encoder))
    if not arguments.encoder:
        with tempfile.TemporaryDirectory() as scratch:
            speed(arguments.data, Path(scratch))


if __name__ == "__main__":
    main()
