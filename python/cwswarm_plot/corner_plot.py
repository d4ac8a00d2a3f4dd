"""The corner plot of a posterior, by the package corner."""

import sys

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .spec import FigureSpec, Floats, floats
from .style import colour, plain

BINS = 30


def draw_corner(spec: FigureSpec, figure_class: type[Figure]) -> Figure:
    layers = spec["panels"][0]["layers"]
    samples = np.column_stack([floats(layer["x"]) for layer in layers])
    labels = [plain(layer["label"]) for layer in layers]
    side = 1.3 * len(layers) + 1
    figure = figure_class(figsize=(side, side))
    FigureCanvasAgg(figure)
    grid = figure.subplots(len(layers), len(layers))
    figure.suptitle(plain(spec["title"]))
    try:
        import corner
    except ImportError:
        print("warning: the corner plot has its diagonal only; pip install corner", file=sys.stderr)
        for (row, column), axes in np.ndenumerate(grid):
            axes.set_visible(row == column)
            if row == column:
                axes.hist(samples[:, row], BINS, histtype="step", color=colour(layers[0]))
                axes.set(xlabel=labels[row], yticks=[])
        return figure
    corner.corner(
        samples,
        bins=BINS,
        labels=labels,
        range=[(low, max(high, np.nextafter(low, np.inf))) for low, high in _ranges(samples)],
        levels=(0.5, 0.9),
        smooth=1,
        color=colour(layers[0]),
        plot_datapoints=False,
        max_n_ticks=4,
        quiet=True,
        fig=figure,
    )
    return figure


def _ranges(samples: Floats) -> list[list[float]]:
    """A few far samples would squeeze the rest into one bin."""
    ends: list[list[float]] = np.quantile(samples, [0.001, 0.999], axis=0).T.tolist()
    return ends
