"""The parameters of sources, from numbers, arrays and quantities to the library's columns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._messages import InputError
from ._pulsar import floats

if TYPE_CHECKING:
    from ._pulsar import Floats

UNITS = {"rad": "rad", "hz": "Hz", "msun": "solMass"}


def _numbers(name: str, given: Any) -> Floats:
    unit = UNITS.get(name.rpartition("_")[2], "")
    axes = np.asarray(given, object).ndim if isinstance(given, (list, tuple)) else np.ndim(given)
    if axes <= 2:
        return floats(f"{name}=", given, unit, axes)
    return floats(f"{name}=", np.ravel(given), unit).reshape(np.shape(given))


def source_columns(parameters: Mapping[str, Any]) -> tuple[dict[str, Floats], tuple[int, ...]]:
    """The columns, and the shape that the parameters broadcast to."""
    arrays = {name: _numbers(name, given) for name, given in parameters.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name}= {one.shape}" for name, one in arrays.items() if one.ndim)
        raise InputError(f"the shapes must broadcast together, and are {shapes}") from None
    columns = {
        name: np.ravel(array if array.size == 1 else np.broadcast_to(array, shape))
        for name, array in arrays.items()
    }
    return columns, shape
