"""The whole sky in Mollweide's projection, as seen from inside: right ascension grows leftwards."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from .layers import PAINTERS
from .spec import Floats, Panel, floats
from .style import plain

MOST_NAMED_PULSARS = 30
NAME_GAPS = (4.5, 11, 18, 26, 36)  # in points; beyond the first, a line joins name and pulsar
DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
LINE_TO_NAME: dict[str, Any] = {
    "color": "black",
    "linewidth": 0.4,
    "path_effects": [patheffects.withStroke(linewidth=1, foreground="white")],
    "clip_on": False,
    "zorder": 3,
}


def longitude(ra_deg: Floats) -> Floats:
    """12h in the middle, and 0h at the right edge."""
    return np.asarray(np.radians(180 - ra_deg % 360), dtype=np.float64)


def draw_sky(axes: Axes, panel: Panel) -> None:
    for layer in panel["layers"]:
        x, y = longitude(floats(layer["x"])), np.radians(floats(layer["y"]))
        PAINTERS[layer["kind"]](axes, layer, x, y)
    hours = range(3, 24, 3)
    halo = [patheffects.withStroke(linewidth=1.5, foreground="white")]
    labels = [f"{hour}h" for hour in hours]
    axes.set_xticks(
        longitude(floats([15 * hour for hour in hours])), labels, fontsize=7, path_effects=halo
    )
    axes.set_yticks(np.radians([-60, -30, 0, 30, 60]), ["−60°", "−30°", "0°", "+30°", "+60°"])
    axes.grid(linewidth=0.4, alpha=0.6)


def distances(box: Bbox, points: Floats) -> Floats:
    outside = np.maximum(np.maximum(box.min - points, points - box.max), 0)
    return np.asarray(np.hypot(outside[:, 0], outside[:, 1]), dtype=np.float64)


def passes(line: Path, stars: Floats, radius: float) -> bool:
    """Whether it runs through a star other than those that it starts in."""
    start, end = np.asarray(line.vertices)
    near = np.linalg.norm(np.linspace(start, end, 20)[:, None] - stars, axis=2) < radius
    return bool(np.any(near.any(axis=0) & ~near[0]))


def name_pulsars(axes: Axes, panel: Panel) -> None:
    """Puts each name where it covers nothing, or else leaves it out.

    A name that could be read as another pulsar's moves away, and a line joins it to its own. The
    figure must have its final layout.
    """

    def places_of(kind: str) -> Floats:
        layers = [layer for layer in panel["layers"] if layer["kind"] == kind]
        ra_deg = floats([x for layer in layers for x in layer["x"]])
        dec_deg = floats([y for layer in layers for y in layer["y"]])
        return np.column_stack([longitude(ra_deg), np.radians(dec_deg)])

    names = [t for layer in panel["layers"] if layer["kind"] == "pulsars" for t in layer["texts"]]
    if not 0 < len(names) <= MOST_NAMED_PULSARS or axes.figure is None:
        return
    point = axes.figure.dpi / 72
    places = places_of("pulsars")
    symbols = axes.transData.transform(np.vstack([places, places_of("marker")]))
    stars = symbols[: len(names)]
    labels = [*axes.get_xticklabels(), *axes.get_yticklabels(), axes.yaxis.label]
    taken = [label.get_window_extent() for label in labels]
    lines: list[Path] = []
    for own, name in enumerate(names):
        text = axes.annotate(
            plain(name),
            (places[own, 0], places[own, 1]),
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=5.5,
            path_effects=[patheffects.withStroke(linewidth=1.2, foreground="white")],
            in_layout=False,
            zorder=3.5,
        )
        centred = text.get_window_extent()
        for gap, direction in product(NAME_GAPS, np.array(DIRECTIONS)):
            reach = gap * point * direction / np.hypot(*direction)
            shift = reach + np.sign(direction) * centred.size / 2
            box, line = centred.translated(*shift), Path([stars[own], stars[own] + reach])
            nearest_other = np.delete(distances(box, stars), own).min(initial=np.inf)
            joined = gap > NAME_GAPS[0]
            if (
                nearest_other < (4 if joined else 2 * gap) * point
                or distances(box, symbols).min() < 4 * point
                or box.x0 < 0
                or (joined and passes(line, stars, 3 * point))
                or box.count_overlaps(taken)
                or any(other.intersects_bbox(box, filled=False) for other in lines)
                or any(line.intersects_bbox(other, filled=False) for other in taken if joined)
            ):
                continue
            text.set_position((shift[0] / point, shift[1] / point))
            taken.append(box)
            if joined:
                lines.append(line)
                ends = axes.transAxes.inverted().transform(line.vertices)
                axes.add_artist(Line2D(*ends.T, transform=axes.transAxes, **LINE_TO_NAME))
            break
        else:
            text.remove()
