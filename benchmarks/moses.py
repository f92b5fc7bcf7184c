"""Measure the Moses routes on one set, and symmetrisation on a million pairs.

    python benchmarks/moses.py DATA [SET]

The GIZA++ stand-in is called once for each direction, as train-model.perl calls it. eflomal-align
is run beside it if the real program is on PATH. Symmetrising is not counted in either's time.
'fast_align -f' aligns the gold pairs with parameters from the others, likewise beside the real one.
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
    for name, side in zip("fe", zip(*ParallelText(corpus), strict=True), strict=True):
        counts = Counter(chain.from_iterable(side)).most_common()
        ids = {word: str(number) for number, (word, _) in enumerate(counts, 2)}
        rows = "".join(f"{ids[word]}\t{word}\t{count}\n" for word, count in counts)
        (scratch / f"{name}.vcb").write_text(f"1\tUNK\t0\n{rows}", "utf-8")
        (scratch / f"text.{name}").write_text("".join(f"{' '.join(s)}\n" for s in side), "utf-8")
        numbered[name] = [" ".join(map(ids.__getitem__, tokens)) for tokens in side]
    for given, generated in ("fe", "ef"):
        pairs = zip(numbered[given], numbered[generated], strict=True)
        (scratch / f"{given}.snt").write_text("".join(f"1\n{s}\n{t}\n" for s, t in pairs))


def _symmetrize(forward: Path, reverse: Path) -> tuple[Path, Cost]:
    links = forward.with_name("both")
    return links, run([*ALIGN_PLUGIN, "symmetrize", forward, reverse, "-o", links])


def _routes(corpus: Path, scratch: Path) -> Iterator[tuple[str, Path, Cost]]:
    run([*ALIGN_PLUGIN, "moses", "install-bin", scratch / "bin"])
    forward, reverse = (
        run([
            scratch / "bin/GIZA++", "-s", scratch / f"{s}.vcb", "-t", scratch / f"{t}.vcb",
            "-c", scratch / f"{s}.snt", "-o", scratch / s,
        ])
        for s, t in ("fe", "ef")
    )  # fmt: skip
    links, _ = _symmetrize(scratch / "f.A3.final", scratch / "e.A3.final")
    yield f"GIZA++ stand-in, {_HEURISTIC}", links, forward.then(reverse)
    for name in (_HEURISTIC, "grow-diag-final", "soft-union"):
        flags = ["-corpus", scratch / "text", "-f", "f", "-e", "e", "-root-dir", scratch]
        cost = run([*ALIGN_PLUGIN, "moses", "align", *flags, "-alignment", name])
        yield f"moses align, {name}", scratch / f"model/aligned.{name}", cost
    if eflomal := shutil.which("eflomal-align"):
        outputs = scratch / "eflomal.forward", scratch / "eflomal.reverse"
        cost = run([eflomal, "-i", corpus, "-f", outputs[0], "-r", outputs[1]])
        yield f"eflomal, {_HEURISTIC}", _symmetrize(*outputs)[0], cost


def _forced(corpus: Path, size: int, scratch: Path) -> Iterator[tuple[str, str, Path]]:
    """Yield whose parameters are used, who aligns the first ``size`` pairs, and the links."""
    lines = corpus.read_bytes().splitlines(keepends=True)
    new, old = scratch / "new", scratch / "old"
    new.write_bytes(b"".join(lines[:size]))
    old.write_bytes(b"".join(lines[size:]))
    ours, real = scratch / "bin/fast_align", shutil.which("fast_align")
    flags: dict[Path, list[object]] = {scratch / "fwd": [], scratch / "rev": ["-r"]}

    def train(program: Path | str) -> None:
        for table, more in flags.items():
            command = [program, "-i", old, "-d", "-o", "-v", "-p", table, *more]
            log = subprocess.run(list(map(str, command)), capture_output=True, check=True).stderr
            for flag, words in (("-m", b"expected target length"), ("-T", b"final tension")):
                more += [flag, float(re.findall(words + rb".* (\S+)", log)[-1])]

    def force(program: Path | str) -> Path:
        for table, more in flags.items():
            run([program, "-i", new, "-d", "-f", table, *more], table.with_suffix(".links"))
        return _symmetrize(*(table.with_suffix(".links") for table in flags))[0]

    train(ours)
    yield "our table and model", "the stand-in", force(ours)
    for table in flags:
        table.with_suffix(".model").unlink()
    yield "our table alone", "the stand-in", force(ours)
    if real:
        for more in flags.values():
            del more[-4:]
        train(real)
        yield "fast_align's table", "the stand-in", force(ours)
        yield "fast_align's table", "fast_align", force(real)


def _million(scratch: Path) -> None:
    """Repeat the stand-in's output, and merge it from each format."""
    print_header("Symmetrising", "Pairs", "Wall s", "Peak MiB")
    for form, size in (("pharaoh", 1), ("a3", 3)):
        files = scratch / "forward", scratch / "reverse"
        for file, name, flags in zip(files, "fe", ([], ["--reverse"]), strict=True):
            small = scratch / f"{name}.A3.final"
            if form == "pharaoh":
                run([*ALIGN_PLUGIN, "convert", small, "--to", form, *flags], file)
                small = file
            lines = [f"{line}\n" for line in read_lines(small)]
            with file.open("w", encoding="utf-8") as output:
                for start in range(0, size * _PAIRS, len(lines)):
                    output.writelines(lines[: size * _PAIRS - start])
        cost = _symmetrize(*files)[1]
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
        for name, links, cost in _routes(corpus, scratch):
            aer = 100 * evaluate(gold, read_links(links)).aer
            print_row([name, aer, cost.wall, cost.cpu, round(cost.memory)])
        print_header("Parameters", "Aligned by", "AER")
        for *names, links in _forced(corpus, len(gold), scratch):
            print_row([*names, 100 * evaluate(gold, read_links(links)).aer])
        _million(scratch)


if __name__ == "__main__":
    main()
