"""Rewrites a reading and its rows in the plain form that PINT and tempo2 understand alike."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from .conventions import Reading
from .par_file import Line, ParFile, value_of, without
from .selection import Selector, selector_length
from .tim_file import Row, TimFile

SELECTING_KEY = re.compile(r"(SAT)?JUMP|FDJUMP(\d+|DM)|FD\d+JUMP")
# The flags that either program acts on, beyond those that the tim file's reader has applied.
ACTIVE_FLAGS = ("-padd", "-radd", "-dm", "-dmo", "-telx", "-tely", "-telz", "-vx", "-vy", "-vz")


@dataclass(frozen=True)
class TimingInput:
    reading: Reading  # each of its lines that selects rows does so by a flag of its own
    rows: list[Row]
    numbered: bool  # every row's flag -pn is to be obeyed


def rows_in_fit(par: ParFile, rows: list[Row]) -> list[Row]:
    """START and FINISH are limits if they have a fit flag, and else only a record."""
    for key, side in (("START", 1), ("FINISH", -1)):
        line = par.find(key)
        if line is None or line[2:3] not in (["1"], ["2"]):
            continue
        inside = [side * (row.mjd - value_of(line)) for row in rows]
        if line[2] == "2" and any(abs(days) < 0.01 for days in inside):
            raise ValueError(
                f"{key} with the flag 2 is a barycentric date within 0.01 days of a row; give the "
                "date at the telescope, with the flag 1"
            )
        rows = [row for row, days in zip(rows, inside) if days >= -1e-11]
    return rows


def with_tim_jumps(lines: list[Line], tim: TimFile) -> list[Line]:
    """Each pair of JUMP commands is a fitted offset, whose value tempo writes as JUMP_N."""
    jumps = {str(count): ["0", "1"] for count in range(1, tim.jumps + 1)}
    for line in lines:
        if match := re.fullmatch(r"JUMP_?0*(\d+)", line[0]):
            if match[1] not in jumps:
                raise ValueError(f"the tim file has no pair of JUMP commands for {line[0]}")
            jumps[match[1]] = [str(value_of(line)), "1"]
    stated = [line[2:3] for line in lines if line[:2] == ["JUMP", "-tim_jump"]]
    added = [["JUMP", "-tim_jump", n, *rest] for n, rest in jumps.items() if [n] not in stated]
    return without(lines, r"JUMP_?\d+") + added


def _pulse_numbers(reading: Reading, rows: list[Row], all_rows: list[Row]) -> list[str] | None:
    """-pnadd adds to the numbers of its row and of all that follow it in the file."""
    track = reading.word("TRACK")
    missing = [row for row in rows if not row.values("-pn")]
    obeyed = track.startswith("-2") or (reading.package == "pint" and not track and not missing)
    if not obeyed or len(missing) == len(rows):
        return None
    if missing:
        raise ValueError(
            f"TRACK -2 needs the flag -pn in every row, and {missing[0].place} has none; number "
            "all rows, or give --ignore TRACK to take the nearest pulses"
        )
    added = np.cumsum([int(sum(row.values("-pnadd"))) for row in all_rows])
    added_at = {id(row): int(turns) for row, turns in zip(all_rows, added)}
    return [str(int(row.values("-pn")[-1]) + added_at[id(row)]) for row in rows]


def timing_input(reading: Reading, rows: list[Row], tim: TimFile) -> TimingInput:
    selector = Selector(rows, reading.package)
    flags = [[flag for flag in row.flags if flag[0] in ACTIVE_FLAGS] for row in rows]
    numbers = _pulse_numbers(reading, rows, tim.rows)
    for own, pulse in zip(flags, numbers or []):
        own.append(("-pn", pulse))
    lines = []
    for count, line in enumerate(reading.lines):
        if line[0] == "TRACK" and line[1:] and value_of(line) == -2:
            continue
        if not SELECTING_KEY.fullmatch(line[0]):
            lines.append(line)
            continue
        length = selector_length(line)
        if length == 0:
            raise ValueError(
                f"the line {' '.join(line)!r} selects no rows; give it a flag and its value, "
                f"MJD, FREQ, TEL or NAME, or give --ignore {line[0]}"
            )
        chosen = selector.rows_of(line)
        if reading.package == "tempo2" and line[1].upper() == "TEL":
            chosen = ~chosen  # tempo2 moves all the other telescopes
        for index in np.flatnonzero(chosen):
            flags[index].append((f"-line{count}", "on"))
        values = line[1 + length :] or ["0", "1"]
        if reading.package == "tempo2" and line[0] == "JUMP" and len(values) == 1:
            values.append("1")  # tempo2 fits a jump unless it is told not to
        if chosen.any():
            lines.append([line[0], f"-line{count}", "on", *values])
    plain = [replace(row, flags=own) for row, own in zip(rows, flags)]
    return TimingInput(replace(reading, lines=lines), plain, numbers is not None)
