"""The whole sky in Mollweide's projection, as seen from inside: right ascension grows leftwards."""

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes

from .layers import PAINTERS
from .spec import Floats, Layer, Panel, floats
from .style import plain

MOST_NAMED_PULSARS = 30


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


def name_pulsars(axes: Axes, layer: Layer) -> None:
    """Puts each name where it covers no other text or pulsar, or else leaves it out.

    The figure must have its final layout.
    """
    if len(layer["texts"]) > MOST_NAMED_PULSARS or axes.figure is None:
        return
    places = np.column_stack([longitude(floats(layer["x"])), np.radians(floats(layer["y"]))])
    stars = axes.transData.transform(places)
    star_radius = 3 * axes.figure.dpi / 72
    labels = [*axes.get_xticklabels(), *axes.get_yticklabels(), axes.yaxis.label]
    taken = [label.get_window_extent() for label in labels]
    for name, place in zip(layer["texts"], places):
        for right, up in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)):
            text = axes.annotate(
                plain(name),
                (place[0], place[1]),
                (4.5 * right, 4.5 * up),
                textcoords="offset points",
                ha=("center", "left", "right")[right],
                va=("center", "bottom", "top")[up],
                fontsize=5.5,
                path_effects=[patheffects.withStroke(linewidth=1.2, foreground="white")],
                in_layout=False,
            )
            box = text.get_window_extent()
            covered = box.count_overlaps(taken) + box.padded(star_radius).count_contains(stars)
            if covered == 0 and box.x0 > 0:
                taken.append(box)
                break
            text.remove()
