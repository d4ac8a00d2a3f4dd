"""Lays the panels out and writes the files."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import LogLocator, NullFormatter

from .corner_plot import draw_corner
from .layers import PAINTERS
from .sky import draw_sky, name_pulsars
from .spec import FigureSpec, Panel, floats
from .style import SETTINGS, plain


def panel_inches(panel: Panel, columns: int) -> tuple[float, float]:
    if panel["kind"] == "sky":
        return 6.4, 3.3
    if panel["kind"] == "square":
        return (3.5, 3.3) if columns > 1 else (5.0, 4.4)
    return {1: (6.4, 3.6), 2: (4.2, 3.1), 3: (3.1, 2.5)}.get(columns, (2.4, 1.9))


def label_short_log_axis(axis: Axis) -> None:
    """Powers of ten alone would leave it with a label or two."""
    low, high = axis.get_view_interval()
    if low > 0.01 and 5 * low < high < min(300 * low, 1e5):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def draw_chart(axes: Axes, panel: Panel) -> None:
    for layer in panel["layers"]:
        PAINTERS[layer["kind"]](axes, layer, floats(layer["x"]), floats(layer["y"]))
    if panel["x"]["log"]:
        axes.set_xscale("log")
    if panel["y"]["log"]:
        axes.set_yscale("log")
    axes.set_xlim(panel["x"]["start"], panel["x"]["end"])
    axes.set_ylim(panel["y"]["start"], panel["y"]["end"])
    if panel["x"]["log"]:
        label_short_log_axis(axes.xaxis)
    if panel["y"]["log"]:
        label_short_log_axis(axes.yaxis)
    if panel["kind"] == "square":
        axes.set_aspect("equal")


def add_legend(figure: Figure, all_axes: list[Axes]) -> float:
    """One under the whole figure, with each label once. Returns its share of the height."""
    entries: dict[str, Artist] = {}
    for axes in all_axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles))
    if not entries:
        return 0
    columns = min(len(entries), int(figure.get_figwidth() / 1.3))
    figure.legend(
        entries.values(), entries.keys(), loc="lower center", ncols=columns, borderaxespad=0
    )
    return float((0.05 + 0.2 * math.ceil(len(entries) / columns)) / figure.get_figheight())


def draw(spec: FigureSpec, figure_class: type[Figure] = Figure) -> Figure:
    panels = spec["panels"]
    if panels[0]["kind"] == "corner":
        return draw_corner(spec, figure_class)
    columns = min(spec["columns"], len(panels))
    rows = math.ceil(len(panels) / columns)
    widths, heights = zip(*(panel_inches(panel, columns) for panel in panels[:columns]))
    figure = figure_class(figsize=(sum(widths), rows * max(heights) + 0.6), layout="constrained")
    FigureCanvasAgg(figure)
    grid = figure.add_gridspec(rows, columns, width_ratios=widths)
    all_axes = []
    for index, panel in enumerate(panels):
        is_sky = panel["kind"] == "sky"
        axes = figure.add_subplot(grid[index], projection="mollweide" if is_sky else None)
        (draw_sky if is_sky else draw_chart)(axes, panel)
        axes.set_title(plain(panel["title"]))
        axes.set_xlabel(plain(panel["x"]["label"]))
        axes.set_ylabel(plain(panel["y"]["label"]))
        all_axes.append(axes)
    figure.suptitle(plain(spec["title"]), wrap=True)
    legend_height = add_legend(figure, all_axes)

    # Laying out is slow, so do it once and not again for each file.
    ConstrainedLayoutEngine(rect=(0, legend_height, 1, 1 - legend_height)).execute(figure)
    figure.set_layout_engine(None)
    for axes, panel in zip(all_axes, panels):
        axes.apply_aspect()
        name_pulsars(axes, panel)
    return figure


@contextmanager
def house_style() -> Iterator[None]:
    # A matplotlibrc that asks for LaTeX would read the pulsars' names as commands.
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(SETTINGS)
        yield


def save(spec: FigureSpec, files: list[Path]) -> None:
    with house_style():
        figure = draw(spec)
        for file in files:
            file.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(file)
