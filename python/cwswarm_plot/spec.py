"""A figure as the program describes it. src/figures/figure.hpp explains the fields."""

from typing import Optional, TypedDict

import numpy as np
from numpy.typing import NDArray

Numbers = list[Optional[float]]
Floats = NDArray[np.float64]


class Layer(TypedDict):
    kind: str
    role: str
    label: str
    variant: int
    x: Numbers
    y: Numbers
    z: Numbers
    levels: list[float]
    texts: list[str]


class Axis(TypedDict):
    label: str
    log: bool
    start: Optional[float]
    end: Optional[float]


class Panel(TypedDict):
    kind: str
    title: str
    x: Axis
    y: Axis
    layers: list[Layer]


class FigureSpec(TypedDict):
    name: str
    title: str
    columns: int
    panels: list[Panel]


class Drawing(TypedDict):
    figure: FigureSpec
    file_count: int


def floats(numbers: Numbers) -> Floats:
    """JSON's null becomes NaN."""
    return np.array(numbers, dtype=np.float64)
