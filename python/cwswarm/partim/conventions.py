"""Which program made the files, and what it assumes where they are silent."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from .par_file import Line, ParFile, scaled, value_of, without
from .text import is_number
from .tim_file import TimFile

PACKAGES = ("tempo2", "tempo", "pint")
_PINT = {
    "UNITS": "TDB",
    "NE_SW": "0",
    "DILATEFREQ": "N",
    "PLANET_SHAPIRO": "N",
    "CORRECT_TROPOSPHERE": "N",
}
_TEMPO = _PINT | {"NE_SW": "9.961", "TIMEEPH": "FB90", "T2CMETHOD": "TEMPO", "ECL": "IERS1992"}
_TEMPO2 = {
    "UNITS": "TCB",
    "NE_SW": "4",
    "DILATEFREQ": "Y",
    "PLANET_SHAPIRO": "Y",
    "CORRECT_TROPOSPHERE": "Y",
    "TIMEEPH": "IF99",
    "T2CMETHOD": "IAU2000B",
    "CLK": "TT(TAI)",
    "EPHEM": "DE405",
}
DEFAULTS = {"tempo2": _TEMPO2, "tempo": _TEMPO | {"CLK": "TT(TAI)"}, "pint": _PINT}


@dataclass(frozen=True)
class Reading:
    """One way to understand a par file."""

    package: str
    lines: list[Line]  # the timing model
    label: str

    def word(self, key: str) -> str:
        stated = [line[1] for line in self.lines if line[0] == key and line[1:]]
        return stated[-1].upper() if stated else DEFAULTS[self.package].get(key, "")

    def is_fitted(self, key: str) -> bool:
        return any(line[0] == key and line[2:3] in (["1"], ["2"]) for line in self.lines)

    def is_in_tcb(self) -> bool:
        return self.word("UNITS") in ("TCB", "SI")

    def is_on(self, key: str) -> bool:
        return self.word(key)[:1] in ("1", "Y", "T")


def marked_package(par: ParFile, tim: TimFile) -> str | None:
    """Goes by what only one of the programs writes or reads."""
    if par.written_by_pint:
        return "pint"
    if (
        par.has(r"EPHVER|TEMPO1|DM_SERIES|DMMODEL|IPM")
        or par.word("UNITS") in ("TCB", "SI")
        or par.word("BINARY") == "T2"
        or par.word("TIMEEPH") == "IF99"
        or par.word("DILATEFREQ") == "Y"
    ):
        return "tempo2"
    if par.spelled & {"CLOCK", "PHOFF"}:
        return "pint"
    return "tempo2" if tim.has_flag("-addsat", "-pnadd", "-radd") else None


def possible_packages(par: ParFile, tim: TimFile) -> list[str]:
    """For files without a mark, the likeliest first."""
    fortran = any(is_number(w) and "D" in w for line in par.lines for w in line[1:2])
    tempo = ["tempo"] if fortran or "SOLARN0" in par.spelled else []
    if par.has("ECL"):
        return [*tempo, "pint"]
    return [*tempo, *(["pint", "tempo2"] if tim.written_by_pint else ["tempo2", "pint"])]


def _as_taylor_series(lines: list[Line]) -> list[Line]:
    """DM_SERIES POLY has no factorials."""
    orders = (re.fullmatch(r"[DC]M(\d+)", line[0]) for line in lines)
    return [scaled(x, math.factorial(int(k[1]))) if k else x for x, k in zip(lines, orders)]


def _with_spin_frequency(lines: list[Line]) -> list[Line]:
    periods = {line[0]: line for line in lines if line[0] in ("P0", "P1")}
    if "P0" not in periods:
        return lines
    frequency = 1 / value_of(periods["P0"])
    spin = [["F0", str(frequency), *periods["P0"][2:3]]]
    if "P1" in periods:
        rate = value_of(periods["P1"]).scaleb(-15)  # the unit of tempo and tempo2
        spin.append(["F1", str(-rate * frequency**2), *periods["P1"][2:3]])
    return without(lines, "P[01]") + spin


def readings(par: ParFile, lines: list[Line], package: str) -> list[Reading]:
    """Usually one. Its lines have no key whose only job is to choose among conventions."""
    lines = _with_spin_frequency(without(lines, "EPHVER|TEMPO1|DM_SERIES"))
    if package == "tempo2":
        version = par.word("EPHVER")
        lines = without(lines, "ECL") + [["ECL", "IERS2003"]]
        imitated = [[key, value] for key, value in _TEMPO.items()]
        if version == "TEMPO1" or (is_number(version) and float(version) < 5):
            lines = without(lines, "|".join(_TEMPO)) + imitated
        elif par.has("TEMPO1"):
            lines = without(imitated, "NE_SW|ECL") + lines
    series = par.word("DM_SERIES")
    if series not in ("", "POLY", "TAYLOR"):
        raise ValueError(f"DM_SERIES is {series}; it must be TAYLOR or POLY")
    found = [Reading(package, _as_taylor_series(lines) if series == "POLY" else lines, package)]
    if package == "tempo2" and not series and par.has(r"DM[2-9]"):
        # That was tempo2's only kind until 2020, when it began to write the key.
        found.append(Reading(package, _as_taylor_series(lines), "tempo2 with DM_SERIES POLY"))
    if package == "tempo2" and par.has(r"FDJUMP\d+") and not par.has("FDJUMP_SCALE"):
        # Likewise: its first FDJUMPs were powers of the frequency, and not of the logarithm.
        linear = [*found[0].lines, ["FDJUMP_SCALE", "LINEAR"]]
        found.append(Reading(package, linear, "tempo2 with FDJUMP_SCALE LINEAR"))
    return found
