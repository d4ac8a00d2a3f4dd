"""Chains of noise parameters that are in memory."""

from __future__ import annotations

import os
import reprlib
from typing import TYPE_CHECKING, Any

import numpy as np

from ._keywords import has_unit
from ._messages import InputError
from ._pulsar import floats

if TYPE_CHECKING:
    from ._pulsar import Floats

SAMPLER_COLUMNS = ("lnpost", "lnlike", "chain_accept", "pt_chain_accept")


def is_in_memory(chain: object) -> bool:
    return chain is not None and not isinstance(chain, (str, bytes, os.PathLike))


def _counts_rows(column: Floats) -> bool:
    return len(column) > 2 and bool(np.all(column % 1 == 0) and np.all(np.diff(column) > 0))


def _samples(name: str, values: Any) -> Floats:
    """Flags, labels and dates become NaN, which the library refuses in a column that it uses."""
    try:
        return floats(f"noise_chain[{name!r}]", values, "", 1).copy()
    except InputError:
        given = np.asarray(values, dtype=object)
        if given.ndim != 1 or has_unit(values):
            raise
        return np.array([value if type(value) is float else np.nan for value in given])


def _named_columns(chain: Any) -> list[tuple[Any, Any]]:
    if hasattr(chain, "params") and hasattr(chain, "chain"):  # a la_forge Core
        chain = (chain.params, chain.chain[int(getattr(chain, "burn", 0)) :])
    if isinstance(chain, tuple) and len(chain) == 2:
        names, rows = list(chain[0]), floats("noise_chain=", chain[1], "", 2)
        if rows.shape[1] - len(names) in (1, 1 + len(SAMPLER_COLUMNS)) and _counts_rows(rows[:, 0]):
            names.insert(0, "index")
        if rows.shape[1] == len(names) + len(SAMPLER_COLUMNS):
            names += SAMPLER_COLUMNS
        if rows.shape[1] != len(names):
            raise InputError(f"noise_chain= has {len(names)} names and {rows.shape[1]} columns")
        return list(zip(names, rows.T, strict=True))
    fields = getattr(getattr(chain, "dtype", None), "names", None)
    if fields is None and not hasattr(chain, "keys"):
        raise InputError(
            f"noise_chain= is {reprlib.repr(chain)}; give a path, a dictionary or table of samples "
            "by parameter, or the pair (names, array)"
        )
    return [(name, chain[name]) for name in fields or list(chain.keys())]


class Chain:
    """A copy of the samples, by parameter. It has no columns if there is no chain."""

    def __init__(self, chain: Any = None) -> None:
        self.columns: dict[str, Floats] = {}
        if chain is None:
            return
        for key, samples in _named_columns(chain):
            name = key.decode() if isinstance(key, bytes) else str(key)
            if name in self.columns:
                raise InputError(f"noise_chain= has two columns named {name!r}")
            self.columns[name] = _samples(name, samples)
        if not self.columns:
            raise InputError("noise_chain= has no columns")
        constants = getattr(chain, "attrs", {}).get("noisedict") or {}  # discovery's DataFrame
        rows = len(next(iter(self.columns.values())))
        for name, value in constants.items():
            if value is not None:
                self.columns.setdefault(name, np.full(rows, float(value)))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Chain)
            and self.columns.keys() == other.columns.keys()
            and all(
                np.array_equal(own, other.columns[name], equal_nan=True)
                for name, own in self.columns.items()
            )
        )
