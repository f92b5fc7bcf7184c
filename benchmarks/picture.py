"""Draw the README's picture from the manual's tables of AER and time. Needs the plot extra.

python benchmarks/picture.py
"""

import re
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

DOCS = Path(__file__).parent.parent / "docs"
SETS = {
    "hansards": "English-French, 360,000 pairs",
    "en-cs": "English-Czech, 11,700 pairs",
    "xlwa-es": "English-Spanish, 1,352 pairs",
}
MARKS = {
    "align-plugin": ("#0b62a4", "o"),
    "eflomal": ("#666666", "s"),
    "eflomal tuned": ("#666666", "D"),
    "fast_align": ("#666666", "^"),
}


def _leading_numbers(row: str) -> list[float]:
    """Return the number that starts each cell of a table's row."""
    return [float(number) for number in re.findall(r"\| ([\d.]+)", row)]


def main() -> None:
    page = (DOCS / "results" / "benchmarks.md").read_text("utf-8")
    figure = Figure(figsize=(10, 3), layout="constrained")
    for plot, (name, title) in zip(figure.subplots(1, len(SETS)), SETS.items(), strict=True):
        # The set's first row holds AER, and the cells of its second start with the wall time.
        rows = re.findall(rf"^\| {name} (\|.*)", page, re.MULTILINE)
        rates = _leading_numbers(rows[0])
        times = _leading_numbers(rows[1])[: len(MARKS)]
        for (label, (color, marker)), seconds, aer in zip(MARKS.items(), times, rates, strict=True):
            plot.scatter(seconds, aer, s=60, color=color, marker=marker, label=label)
        plot.set(title=title, xlabel="Seconds", xscale="log", ylim=(0, 1.15 * max(rates)))
        plot.set_xticks([0.3, 1, 3, 10, 30, 100], ["0.3", "1", "3", "10", "30", "100"])
        plot.xaxis.set_minor_formatter(NullFormatter())
        plot.spines[["top", "right"]].set_visible(False)
    first = figure.axes[0]
    first.set_ylabel("Alignment error rate, %")
    figure.legend(*first.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(DOCS / "images" / "accuracy-and-time.png", dpi=110)


if __name__ == "__main__":
    main()
