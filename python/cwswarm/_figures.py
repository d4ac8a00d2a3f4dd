"""Draws the library's descriptions of figures. Importing it imports matplotlib."""

import io

from matplotlib.figure import Figure

from cwswarm_plot.figure import draw, house_style
from cwswarm_plot.spec import FigureSpec


class ShownFigure(Figure):
    """A notebook shows it even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def drawn(spec: FigureSpec) -> Figure:
    with house_style():
        return draw(spec, ShownFigure)
