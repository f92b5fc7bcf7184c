"""Measure the Moses routes on one set, and symmetrisation on a million pairs.

    python benchmarks/moses.py DATA [SET]

The GIZA++ stand-in is called once for each direction, as train-model.perl calls it. Symmetrising
is not counted in its time. 'fast_align -f' aligns the gold pairs with parameters from the others,
beside the real fast_align if that is on PATH.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from measure import ALIGN_PLUGIN, Cost, machine, print_header, print_row, run, unpack, warm_up

from align_plugin import ParallelText
from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_lines, read_links

_HEURISTIC = "grow-diag-final-and"
_PAIRS = 1_000_000


def _prepare(corpus: Path, scratch: Path) -> None:
    """Write the two languages' files, and what step 1 of train-model.perl makes of them."""
    numbered = {}
    sources, targets = zip(*ParallelText(corpus), strict=True)
    for name, side in (("f", sources), ("e", targets)):
        counts = Counter(chain.from_iterable(side)).most_common()
        ids = {word: str(number) for number, (word, _) in enumerate(counts, 2)}
        rows = "".join(f"{ids[word]}\t{word}\t{count}\n" for word, count in counts)
        (scratch / f"{name}.vcb").write_text(f"1\tUNK\t0\n{rows}", "utf-8")
        text = "".join(" ".join(tokens) + "\n" for tokens in side)
        (scratch / f"text.{name}").write_text(text, "utf-8")
        numbered[name] = [" ".join(ids[token] for token in tokens) for tokens in side]
    for given, generated in (("f", "e"), ("e", "f")):
        pairs = zip(numbered[given], numbered[generated], strict=True)
        records = "".join(f"1\n{first}\n{second}\n" for first, second in pairs)
        (scratch / f"{given}.snt").write_text(records)


def _symmetrize(forward: Path, reverse: Path) -> tuple[Path, Cost]:
    links = forward.with_name("both")
    return links, run([*ALIGN_PLUGIN, "symmetrize", forward, reverse, "-o", links])


def _giza(scratch: Path, *, given: str, generated: str) -> Cost:
    return run([
        scratch / "bin/GIZA++",
        "-s", scratch / f"{given}.vcb",
        "-t", scratch / f"{generated}.vcb",
        "-c", scratch / f"{given}.snt",
        "-o", scratch / given,
    ])  # fmt: skip


def _routes(scratch: Path) -> Iterator[tuple[str, Path, Cost]]:
    run([*ALIGN_PLUGIN, "moses", "install-bin", scratch / "bin"])
    forward_cost = _giza(scratch, given="f", generated="e")
    reverse_cost = _giza(scratch, given="e", generated="f")
    links, _ = _symmetrize(scratch / "f.A3.final", scratch / "e.A3.final")
    yield f"GIZA++ stand-in, {_HEURISTIC}", links, forward_cost.then(reverse_cost)
    for name in (_HEURISTIC, "grow-diag-final", "soft-union"):
        flags = ["-corpus", scratch / "text", "-f", "f", "-e", "e", "-root-dir", scratch]
        cost = run([*ALIGN_PLUGIN, "moses", "align", *flags, "-alignment", name])
        yield f"moses align, {name}", scratch / f"model/aligned.{name}", cost


def _last_logged(log: bytes, words: bytes) -> float:
    """Return the number at the end of the last line that has these words."""
    return float(re.findall(words + rb".* (\S+)", log)[-1])


def _forced(corpus: Path, size: int, scratch: Path) -> Iterator[tuple[str, str, Path]]:
    """Yield whose parameters are used, who aligns the first ``size`` pairs, and the links."""
    lines = corpus.read_bytes().splitlines(keepends=True)
    new, old = scratch / "new", scratch / "old"
    new.write_bytes(b"".join(lines[:size]))
    old.write_bytes(b"".join(lines[size:]))
    ours = scratch / "bin/fast_align"
    real = shutil.which("fast_align")
    forward_table, reverse_table = scratch / "fwd", scratch / "rev"
    direction_flags = {forward_table: [], reverse_table: ["-r"]}
    learned_flags: dict[Path, list[object]] = {}  # from the log of each table's last training

    def train(program: Path | str) -> None:
        for table, direction in direction_flags.items():
            command = [program, "-i", old, "-d", "-o", "-v", "-p", table, *direction]
            log = subprocess.run(list(map(str, command)), capture_output=True, check=True).stderr
            length_ratio = _last_logged(log, b"expected target length")
            tension = _last_logged(log, b"final tension")
            learned_flags[table] = ["-m", length_ratio, "-T", tension]

    def force(program: Path | str) -> Path:
        for table, direction in direction_flags.items():
            command = [program, "-i", new, "-d", "-f", table, *direction, *learned_flags[table]]
            run(command, table.with_suffix(".links"))
        links, _ = _symmetrize(
            forward_table.with_suffix(".links"), reverse_table.with_suffix(".links")
        )
        return links

    train(ours)
    yield "our table and model", "the stand-in", force(ours)
    for table in (forward_table, reverse_table):
        table.with_suffix(".model").unlink()
    yield "our table alone", "the stand-in", force(ours)
    if real:
        train(real)
        yield "fast_align's table", "the stand-in", force(ours)
        yield "fast_align's table", "fast_align", force(real)


def _million(scratch: Path) -> None:
    """Repeat the stand-in's output, and merge it from each format."""
    print_header("Symmetrising", "Pairs", "Wall s", "Peak MiB")
    forward, reverse = scratch / "forward", scratch / "reverse"
    for form, lines_a_pair in (("pharaoh", 1), ("a3", 3)):
        line_count = lines_a_pair * _PAIRS
        for file, name, flags in ((forward, "f", []), (reverse, "e", ["--reverse"])):
            small = scratch / f"{name}.A3.final"
            if form == "pharaoh":
                run([*ALIGN_PLUGIN, "convert", small, "--to", form, *flags], file)
                small = file
            lines = [f"{line}\n" for line in read_lines(small)]
            with file.open("w", encoding="utf-8") as output:
                for written in range(0, line_count, len(lines)):
                    output.writelines(lines[: line_count - written])
        _, cost = _symmetrize(forward, reverse)
        print_row([f"align-plugin, {form}", _PAIRS, cost.wall, round(cost.memory)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("set", nargs="?", default="en-cs", help="a folder of DATA [en-cs]")
    arguments = parser.parse_args()
    gold = read_gold(arguments.data / arguments.set / "gold.txt")
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        warm_up(scratch)
        corpus = unpack(arguments.data / arguments.set, scratch)
        _prepare(corpus, scratch)
        (scratch / "warm").write_text("0-0\n")
        _symmetrize(scratch / "warm", scratch / "warm")
        print_header("Route", "AER", "Wall s", "CPU s", "Peak MiB")
        for name, links, cost in _routes(scratch):
            aer = 100 * evaluate(gold, read_links(links)).aer
            print_row([name, aer, cost.wall, cost.cpu, round(cost.memory)])
        print_header("Parameters", "Aligned by", "AER")
        for parameters, aligner, links in _forced(corpus, len(gold), scratch):
            print_row([parameters, aligner, 100 * evaluate(gold, read_links(links)).aer])
        _million(scratch)


if __name__ == "__main__":
    main()
