"""Sorts the rows into backends that are uniform in their white noise.

What the noise lines mean is left to src/io/par/par_noise.cpp. They get there as the keys of a noise
dictionary, with a backend's name in place of each choice of rows.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from .par_file import Line, value_of
from .selection import Selector, selector_length
from .timed_pulsar import Array

WHITE_KEY = re.compile(r"(T2)?(EFAC|EQUAD)|TN(GLOBAL)?E[FQ]|(TN)?ECORR")


@dataclass
class Backends:
    labels: Array
    flags: dict[str, Array]
    noisedict: dict[str, None]
    notes: list[str]


def _usual_labels(flags: dict[str, Array], sites: Array) -> Array:
    """enterprise's choice among the flags, and the telescope for a row that has none of them."""
    labels = sites
    if "fe" in flags and "be" in flags:
        joined = [f"{fe}_{be}" for fe, be in zip(flags["fe"], flags["be"])]
        labels = np.where((flags["fe"] != "") & (flags["be"] != ""), joined, labels)
    for flag in ["f", "i", "sys", "g", "group"]:
        if flag in flags:
            labels = np.where(flags[flag] != "", flags[flag], labels)
    return labels


def _labels(lines: list[Line], selector: Selector, flags: dict[str, Array]) -> Array:
    choices = [selector.rows_of(line) for line in lines]
    usual = _usual_labels(flags, selector.sites)
    named = dict.fromkeys(line[1][1:].lower() for line in lines if selector_length(line))
    flagged = (np.where(flags[name] != "", flags[name], usual) for name in named if name in flags)
    for labels in (usual, *flagged):
        keyed = np.char.lower(labels)  # as the keys of a dictionary are read
        if all(set(keyed[rows]).isdisjoint(keyed[~rows]) for rows in choices):
            return labels
    _, kinds = np.unique(choices, axis=1, return_inverse=True)
    return np.array([f"{name}_set{k}" for name, k in zip(usual, kinds.ravel())])


def with_pints_equads(lines: list[Line]) -> list[Line]:
    """To PINT a TNEQ is another way to write an EQUAD, and gives way to one on the same rows."""
    stated = [line[1 : 1 + selector_length(line)] for line in lines if line[0].endswith("EQUAD")]
    result = [line for line in lines if line[0] != "TNEQ"]
    for line in (line for line in lines if line[0] == "TNEQ"):
        rows = line[1 : 1 + selector_length(line)]
        if rows not in stated:
            result.append(["EQUAD", *rows, repr(math.pow(10, value_of(line, 1 + len(rows)) + 6))])
    return result


def assign_backends(lines: list[Line], selector: Selector) -> Backends:
    flags = selector.columns()
    white = [line for line in lines if WHITE_KEY.fullmatch(line[0])]
    labels = _labels(white, selector, flags)
    groups = flags.get("group", labels)
    handed_over: list[Line] = []
    unmatched, with_ecorr = [], set()
    for line in lines:
        if line not in white and line[0] != "TNGROUPNOISE":
            handed_over.append(line)
            continue
        key, rows, end = line[0], selector.rows_of(line), 1 + selector_length(line)
        value_of(line, end)
        names = sorted(set(np.char.lower(labels[rows])))
        if not names:
            unmatched.append(" ".join(line[:end]))
            handed_over.append([key, "-none", "=".join(line[1:end]).lstrip("-"), *line[end:]])
        elif key == "TNGROUPNOISE":
            # A term can name only a group or a backend; under another key it is refused.
            is_named = np.array_equal(rows, (labels == line[2]) | (groups == line[2]))
            handed_over.append(line if is_named else [f"{key}_by_{line[1]}", *line[2:]])
        elif key.endswith("ECORR") and (len(names) > 1 or names[0] in with_ecorr):
            # Its epochs span backends, or it adds to another: mark its rows as a group.
            mark, before = f"ecorr{len(handed_over)}x", flags.get("group", np.full(len(rows), ""))
            flags["group"] = np.where(rows, np.char.add(before, "+" + mark), before)
            handed_over.append([key, "-in_group", mark, line[end]])
        else:
            with_ecorr.update(names if key.endswith("ECORR") else [])
            handed_over += [[key, "-backend", name, line[end]] for name in names]
    keys = (f"par {count:04}: {' '.join(line)}" for count, line in enumerate(handed_over, 1))
    notes = [f"these noise lines match no row: {', '.join(unmatched)}"] if unmatched else []
    return Backends(labels, flags, dict.fromkeys(keys), notes)
