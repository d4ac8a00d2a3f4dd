"""A tim file's rows, with its commands carried out as the program that made it would."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from .par_file import Line, names_pint
from .text import is_flag, is_number, lines_of, number

DAY_S = 86400
LIMITS = ("EFAC", "EQUAD", "EMIN", "EMAX", "FMIN", "FMAX", "SIGMA", "ESET", "EFLOOR")
IDLE_COMMANDS = ("MODE", "PROFILE_DIR", "EMAP")
UNSUPPORTED_COMMANDS = ("PHA1", "PHA2", "DITHER", "SIM", "SEARCH", "TRACK", "ZAWGT", "HEAD")


@dataclass
class Row:
    place: str
    name: str
    mhz: float
    mjd: Decimal
    error_us: float
    site: str
    flags: list[tuple[str, str]]  # a flag may stand several times
    turns: float = 0  # from PHASE commands

    def values(self, flag: str) -> list[Decimal]:
        return [number(v, f"{self.place}: {flag}") for name, v in self.flags if name == flag]


@dataclass
class TimFile:
    rows: list[Row] = field(default_factory=list)
    par_lines: list[Line] = field(default_factory=list)  # commands that belong to the model
    jumps: int = 0  # the rows of each have its number as their flag -tim_jump
    notes: list[str] = field(default_factory=list)
    doubtful_lines: list[str] = field(default_factory=list)  # rows to PINT, but not to tempo2
    written_by_pint: bool = False

    def has_flag(self, *flags: str) -> bool:
        return any(name in flags for row in self.rows for name, _ in row.flags)


@dataclass
class _State:
    """What the commands so far have set. tempo2 starts afresh in each included file."""

    limits: dict[str, float] = field(default_factory=dict)
    time_s: Decimal = Decimal(0)
    skipping: bool = False
    ended: bool = False


def _flags(words: list[str]) -> list[tuple[str, str]]:
    """As in tempo2, a word that follows no flag and a last flag without a value mean nothing."""
    flags, rest = [], iter(words)
    for word in rest:
        if is_flag(word) and (value := next(rest, None)) is not None:
            flags.append((word, value))
    return flags


def _row(place: str, name: str, numbers: Iterable[str], site: str, flags: list[str]) -> Row | None:
    words = [word.strip() for word in numbers]
    if not all(map(is_number, words)) or not site.strip() or is_flag(site):
        return None
    mhz, mjd, error_us = (number(word, place) for word in words)
    return Row(place, name, float(mhz), mjd, float(error_us), site, _flags(flags))


def _free_row(place: str, line: str) -> Row | None:
    words = line.split()
    if len(words) < 5:
        return None
    words[1] = "0" if words[1].lower() == "inf" else words[1]
    return _row(place, words[0], words[1:4], words[4], words[5:])


def _fixed_row(place: str, line: str) -> Row | None:
    """tempo's Princeton and Parkes formats."""
    if re.match(r"\S ", line) and line[24:44].count(".") == 1 and not line[2:15].count("."):
        dm = ["-dmo", line[68:78].strip()] if is_number(line[68:78].strip()) else []
        row = _row(place, "row", (line[15:24], line[24:44], line[44:53]), line[0], dm)
        if row and row.mjd < 40000:
            row.mjd += 39126  # the format's own day count
        return row
    if line[:1] == " " and line[41:42] == "." and len(line) >= 80:
        name, phase = "_".join(line[1:25].split()) or "row", ["-padd", line[55:63].strip() or "0"]
        return _row(place, name, (line[25:34], line[34:55], line[63:71]), line[79], phase)
    return None


class _Reader:
    def __init__(self, package: str) -> None:
        self.package = package
        self.tim = TimFile()
        self.turns = 0.0
        self.steps: list[tuple[Decimal, float]] = []
        self.in_jump = False
        self.info: list[tuple[str, str]] = []
        self.passed_over: list[str] = []

    def read(self, path: Path, state: _State, including: tuple[Path, ...] = ()) -> None:
        if path.resolve() in including:
            raise ValueError(f"{path} includes itself")
        lines = lines_of(path)
        self.tim.written_by_pint |= names_pint(lines[:20])
        is_free = any(line.upper().split()[:2] == ["FORMAT", "1"] for line in lines)
        for count, line in enumerate(lines, 1):
            place, words = f"{path}:{count}", line.split()
            if state.ended:
                return
            if not words or words[0].startswith("#") or re.match(r"CC?\s", line):
                continue
            row = (None if is_free else _fixed_row(place, line)) or _free_row(place, line)
            if row is not None:
                self.add(row, line, state)
            elif state.skipping and self.package != "pint":
                state.skipping = words[0].upper() != "NOSKIP"
            elif words[0].upper() == "INCLUDE" and words[1:]:
                inner = _State() if self.package == "tempo2" else state
                self.read(path.parent / words[1], inner, (*including, path.resolve()))
            elif not self.obey(place, [words[0].upper(), *words[1:]], state) and not state.skipping:
                self.pass_over(place, line)

    def pass_over(self, place: str, line: str) -> None:
        if line.startswith("C") or line.split()[0].upper() in ("C", "CC"):
            return
        if re.search(r"\d{5}[.,]\d{6}", line) and not is_flag(line.split()[0]):
            raise ValueError(
                f"{place} is no row of the form NAME MHZ MJD ERROR_US SITE, nor in the Princeton "
                "or Parkes format; mend it, or start it with 'C '"
            )
        self.passed_over.append(place)

    def obey(self, place: str, words: Line, state: _State) -> bool:
        command, value = words[0], "".join(words[1:2])
        item = f"{place}: {command}"
        if command in ("SKIP", "NOSKIP"):
            state.skipping = command == "SKIP"
        elif command == "END":
            state.ended = True
        elif command in LIMITS:
            state.limits[command] = float(number(value, item))
        elif command == "TIME":
            state.time_s += number(value, item)
        elif command == "PHASE" and self.package == "tempo2" and self.tim.rows:
            self.steps.append((self.tim.rows[-1].mjd, math.trunc(number(value, item))))
        elif command == "PHASE":
            self.turns += float(number(value, item))
        elif command == "JUMP":
            self.in_jump = not self.in_jump
            self.tim.jumps += self.in_jump
        elif command == "INFO":
            self.info = [("-i" if self.package == "tempo2" else "-info", value)] if value else []
        elif command in ("T2EFAC", "T2EQUAD", "GLOBAL_EFAC"):
            self.tim.par_lines.append([command.replace("GLOBAL_", "T2"), *words[1:]])
        elif command in UNSUPPORTED_COMMANDS:
            raise ValueError(f"{item} is not supported; if it does not matter, start it with 'C '")
        else:
            return command == "FORMAT" or command in IDLE_COMMANDS
        return True

    def add(self, row: Row, line: str, state: _State) -> None:
        if state.skipping:
            return
        if self.package == "tempo2" and line[0] in "CI":
            self.tim.doubtful_lines.append(row.place)
            return
        limit = state.limits.get
        if self.package == "pint":
            judged = row.error_us
            row.error_us = math.hypot(row.error_us * limit("EFAC", 1), limit("EQUAD", 0))
        else:
            error = limit("SIGMA") or math.hypot(row.error_us, limit("EQUAD", 0))
            error = limit("ESET", -1) if limit("ESET", -1) > -1 else error * limit("EFAC", 1)
            judged = row.error_us = max(error, limit("EFLOOR", -math.inf))
        for value, least, most in ((judged, "EMIN", "EMAX"), (row.mhz, "FMIN", "FMAX")):
            if 0 <= limit(most, -1) < value or value < limit(least, -math.inf):
                return
        if row.error_us <= 0:
            raise ValueError(f"{row.place} has the error {row.error_us}; it must be above 0")
        row.mjd += (state.time_s + sum(row.values("-addsat") + row.values("-to"))) / DAY_S
        row.turns = self.turns + float(sum(row.values("-phase")) if self.package == "pint" else 0)
        row.flags += self.info
        if self.in_jump:
            row.flags.append(("-tim_jump", str(self.tim.jumps)))
        self.tim.rows.append(row)


def read_tim(path: Path, package: str) -> TimFile:
    reader = _Reader(package)
    reader.read(path, _State())
    tim = reader.tim
    for after_mjd, turns in reader.steps:  # tempo2 goes by date, and not by the order of the rows
        for row in tim.rows:
            row.turns += turns * (row.mjd > after_mjd)
    for places, what in (
        (reader.passed_over, "are neither rows nor commands"),
        (tim.doubtful_lines, "start with C or I, which tempo2 takes as struck out"),
    ):
        if places:
            tim.notes.append(f"{len(places)} lines, from {places[0]} on, {what}; they are not used")
    return tim


def as_tim_text(rows: Iterable[Row]) -> str:
    def line(row: Row) -> str:
        flags = "".join(f" {name} {value}" for name, value in row.flags)
        return f"row {row.mhz!r} {row.mjd:.18f} {row.error_us!r} {row.site}{flags}\n"

    return "FORMAT 1\n" + "".join(map(line, rows))
