"""The result of a conversion, and its Feather file."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from .text import PathLike

Array = NDArray[Any]


@dataclass
class Timing:
    """What PINT or tempo2 makes of one reading of the files, for each row."""

    timer: str
    toas_s: Array
    residuals_s: Array
    barycentric_mhz: Array
    design: Callable[[], tuple[Array, list[str]]]  # slow, and needed only for the best reading
    notes: list[str]
    refusal: str | None = None  # applies if this reading is the best


@dataclass
class TimedPulsar:
    """A pulsar with the attributes of enterprise's. Times are in seconds, frequencies in MHz."""

    name: str
    toas: Array
    toaerrs: Array
    residuals: Array
    freqs: Array
    backend_flags: Array
    flags: dict[str, Array]
    Mmat: Array
    fitpars: list[str]
    pos: Array
    pos_t: Array
    pdist: tuple[float, float]
    noisedict: dict[str, None]  # the par file's noise lines
    notes: list[str]
    timer: str  # the program that computed the residuals


def write_feather(pulsar: TimedPulsar, path: PathLike) -> None:
    import pyarrow
    import pyarrow.feather

    plain = ["toas", "toaerrs", "residuals", "freqs", "backend_flags"]
    columns = {name: getattr(pulsar, name) for name in plain}
    for name in ["Mmat", "pos_t"]:
        columns |= {f"{name}_{k}": column for k, column in enumerate(getattr(pulsar, name).T)}
    columns |= {f"flags_{flag}": values for flag, values in pulsar.flags.items()}
    metadata = {name: getattr(pulsar, name) for name in ["name", "pdist", "fitpars", "noisedict"]}
    text = json.dumps(metadata | {"pos": pulsar.pos.tolist(), "pdist_from_parallax": True})
    draft = Path(path).with_name(f".{Path(path).name}.tmp")
    pyarrow.feather.write_feather(pyarrow.table(columns, metadata={"json": text}), str(draft))
    os.replace(draft, path)
