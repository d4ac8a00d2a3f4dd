"""The rows that a par file's line selects."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .par_file import Line, value_of
from .text import is_flag
from .tim_file import Row
from .timed_pulsar import Array


@functools.cache
def site_name(site: str) -> str:
    from pint.observatory import get_observatory

    try:
        return str(get_observatory(site).name)
    except KeyError:  # tempo2 may know it
        return site.lower()


def selector_length(line: Line) -> int:
    """How many words after the key choose the rows."""
    word = "".join(line[1:2]).upper()
    length = 3 if word in ("MJD", "FREQ") else 2 * (word in ("TEL", "NAME") or is_flag(word))
    if len(line) <= length:
        raise ValueError(f"the line {' '.join(line)!r} ends too early")
    return length


class Selector:
    def __init__(self, rows: Sequence[Row], package: str) -> None:
        self.rows, self.package = rows, package
        self.sites = np.array([site_name(row.site) for row in rows])
        self.ranges = {
            "MJD": np.array([float(row.mjd) for row in rows]),
            "FREQ": np.array([row.mhz for row in rows]),
        }
        self._flagged: dict[tuple[str, str], list[int]] = defaultdict(list)
        for index, row in enumerate(rows):
            for flag, value in row.flags:
                self._flagged[self._spelled(flag), value].append(index)

    def _spelled(self, flag: str) -> str:
        return flag.lower() if self.package == "pint" else flag

    def columns(self) -> dict[str, Array]:
        """Each flag's last value in every row, by its name in lower case."""
        by_row = [{flag[1:].lower(): value for flag, value in row.flags} for row in self.rows]
        names = sorted({name for flags in by_row for name in flags})
        return {name: np.array([flags.get(name, "") for flags in by_row]) for name in names}

    def rows_of(self, line: Line) -> Array:
        if selector_length(line) == 0:
            return np.ones(len(self.rows), dtype=bool)
        word = line[1].upper()
        chosen = np.zeros(len(self.rows), dtype=bool)
        if word in self.ranges:
            values, low, high = self.ranges[word], *(float(value_of(line, k)) for k in (2, 3))
            below = values < high if self.package == "tempo2" else values <= high
            chosen[:] = (values >= low) & below
        elif word == "TEL":
            chosen[:] = self.sites == site_name(line[2])
        elif word == "NAME":
            in_part = self.package == "tempo2"
            chosen[:] = [line[2] in r.name if in_part else line[2] == r.name for r in self.rows]
        else:
            chosen[self._flagged.get((self._spelled(line[1]), line[2]), [])] = True
        return chosen
