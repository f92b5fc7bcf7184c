"""Draws precision-recall curves. Only this needs matplotlib."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path

from align_plugin.errors import OutputError
from align_plugin.io.output import open_output
from align_plugin.io.streams import PathLike

from .curves import Curve

_FORMATS = ("png", "svg", "pdf")


def plot_curves(curves: Mapping[str, Curve], path: PathLike) -> None:
    """Draw precision-recall curves. This needs the ``plot`` extra.

    Args:
        curves: Each curve by its name in the legend.
        path: A .png, .svg or .pdf file.

    Raises:
        OutputError: If the file has another ending or cannot be written, or matplotlib is missing.
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise OutputError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise OutputError(
            f"{path}: drawing needs matplotlib; run pip install 'align-plugin[plot]'"
        ) from None
    figure = Figure(figsize=(6, 4.5), dpi=150, layout="constrained")
    axes = figure.subplots()
    for (name, curve), style in zip(curves.items(), cycle(["-", "--", ":", "-."])):
        axes.plot(
            [100 * value for value in curve.recall],
            [100 * value for value in curve.precision],
            linestyle=style,
            marker="o",
            markevery=[n for n, threshold in enumerate(curve.thresholds) if threshold == 0.5],
            label=f"{name} (area {100 * curve.area:.1f})",
        )
    axes.set(xlabel="Recall (%)", ylabel="Precision (%)")
    axes.set_title("Thresholds from 0.99 (left) to 0.01 (right); dots mark 0.5", fontsize="medium")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    with open_output(path) as file:
        figure.savefig(file, format=kind)
