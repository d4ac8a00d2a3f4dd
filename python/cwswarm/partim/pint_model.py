"""PINT's timing model for a reading, with the other programs' conventions spelled out."""

from __future__ import annotations

import io
import math
import re
import warnings
from decimal import Decimal
from typing import Any

from .conventions import DEFAULTS, Reading
from .par_file import Line, as_text, scaled, value_of, without
from .round_orbit import is_round_orbit, without_kopeikin_terms
from .text import is_number, number
from .timing_input import SELECTING_KEY

TCB_RATE = 1 + Decimal("1.55051979176e-8")  # against TDB
TDB_OFFSET_DAYS = Decimal("-6.55e-5") / 86400
ECLIPTIC_KEY = r"(PM)?(ELONG|ELAT|LAMBDA|BETA)"
ASTROMETRY_KEY = re.compile(rf"PSR[JB]?|RAJ?|DECJ?|PMRA|PMDEC|{ECLIPTIC_KEY}|PX|ECL|P(OS)?EPOCH|F0")


def _model(lines: list[Line]) -> Any:
    from pint.models import get_model

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        text = io.StringIO(as_text(lines))
        try:
            model = get_model(text, allow_tcb=True, allow_T2=True, allow_name_mixing=True)
        except IndexError as error:
            if ["BINARY", "T2"] not in lines:
                raise
            raise ValueError(
                "PINT has no binary model with all the parameters of this BINARY T2; install tempo2"
            ) from error
    found = (re.match(r"Unrecognized parfile line '(\S+)", str(w.message)) for w in caught)
    if unknown := [match[1] for match in found if match]:
        raise ValueError(
            f"PINT does not know {', '.join(unknown)}, and the residuals may be wrong without "
            f"that; install tempo2 if it is a key of tempo2, or if it does not matter, give "
            f"--ignore {','.join(unknown)}"
        )
    return model


def _each_key_once(reading: Reading) -> list[Line]:
    """tempo2 writes some lines twice and obeys the last. PINT refuses even two that agree."""
    unique: dict[object, Line] = {}
    for line in reading.lines:
        values = [number(word, line[0]) if is_number(word) else word for word in line[1:]]
        by_key = reading.package == "tempo2" and not SELECTING_KEY.fullmatch(line[0])
        unique[line[0] if by_key else (line[0], *values)] = line
    return list(unique.values())


def _with_tempo2s_chromatic_terms(lines: list[Line], reading: Reading) -> list[Line]:
    """Its series is in seconds at 1400 MHz, starts at DMEPOCH, and needs an index."""
    terms = [line for line in lines if re.fullmatch(r"CM\d*", line[0])]
    lines = without(lines, r"CM\d*")
    if not terms or not reading.word("TNCHROMIDX").strip("0."):
        return lines
    to_pints_unit = Decimal("2.41e-4") * 1400 ** number(reading.word("TNCHROMIDX"), "TNCHROMIDX")
    lines += [scaled(line, to_pints_unit) for line in terms]
    return [
        *without(lines, "CMEPOCH"),
        ["CMEPOCH", reading.word("DMEPOCH") or reading.word("PEPOCH")],
    ]


def _spelled_out(reading: Reading) -> list[Line]:
    lines = _each_key_once(reading)
    if reading.package == "tempo2":
        lines = _with_tempo2s_chromatic_terms(lines, reading)
        indices = (line[0].replace("EXPEP_", "EXPINDEX_") for line in lines if "EXPEP_" in line[0])
        lines = lines + [[key, "-2"] for key in indices if not reading.word(key)]
    keys = {line[0] for line in lines}
    lines += [[key, value] for key, value in DEFAULTS[reading.package].items() if key not in keys]
    if not any(re.fullmatch(ECLIPTIC_KEY, key) for key in keys):
        lines = without(lines, "ECL")
    if any(re.fullmatch(r"CM(\d*|X_\d+|WX\w+)", key) for key in keys):
        lines += [["CM", "0"]] * ("CM" not in keys)
    else:
        lines = without(lines, "TNCHROMIDX")
    for series in ("F", "DM", "CM", "FD", "FB"):  # PINT allows no gap among the orders
        orders = [int(key[len(series) :]) for key in keys if re.fullmatch(rf"{series}\d+", key)]
        lines += [
            [f"{series}{k}", "0"] for k in range(1, max(orders, default=0)) if k not in orders
        ]
    for epoch, users in (("POSEPOCH", "PM.+"), ("DMEPOCH", r"DM\d+"), ("CMEPOCH", r"CM\d+")):
        if epoch not in keys and any(re.fullmatch(users, key) for key in keys):
            lines += [[epoch, *line[1:2]] for line in lines if line[0] == "PEPOCH"]
    return lines


def _refuse_what_differs(reading: Reading) -> None:
    """Keys that PINT reads without complaint, but not as the other programs do."""
    clock = reading.word("CLK")
    if not re.fullmatch(r"TT\((TAI|BIPM\d*)\)|UNCORR", clock):
        raise ValueError(
            f"PINT has no CLK {clock}, only TT(TAI) and TT(BIPMyyyy); install tempo2, or give "
            "--ignore CLK to use TT(TAI)"
        )
    model = reading.word("BINARY")
    if reading.package == "tempo2" and model in ("DDGR", "ELL1K"):
        raise ValueError(
            f"PINT's BINARY {model} is not tempo2's; install tempo2, or give --package pint and "
            "leave the difference to the fit"
        )
    keys = ["SWM", "A0", "B0", "DR", "DTH"] + ["MTOT"] * (model == "T2")
    differing = [key for key in keys if number(reading.word(key) or "0", key) != 0]
    if model == "T2" and reading.word("KIN") and reading.word("SINI") != "KIN":
        sine = math.sin(math.radians(number(reading.word("KIN"), "KIN")))
        if abs(float(number(reading.word("SINI") or "0", "SINI")) - sine) > 1e-4:
            differing.append("KIN")  # tempo2 keeps it apart from SINI
    if reading.word("TRACK").startswith("-1"):
        differing.append("TRACK")
    if differing:
        raise ValueError(
            f"PINT does not treat {', '.join(differing)} as {reading.package} does; install "
            f"tempo2, or give --package pint if PINT made the files, or --ignore {differing[0]}"
        )


def _from_tempo2(line: Line, reading: Reading) -> Line:
    key = line[0]
    if key in ("PLANET_SHAPIRO", "DILATEFREQ"):
        return [key, "Y" if reading.is_on(key) else "N"]
    if key == "UNITS" and reading.word(key) == "SI":
        return [key, "TCB"]
    if key == "NE_SW" and reading.word("IPM") == "0":
        return [key, "0"]
    if key == "FDJUMP_SCALE":
        return ["FDJUMPLOG", "N" if reading.word(key) == "LINEAR" else "Y"]
    if key in ("T0", "TASC") and reading.is_in_tcb():
        line = [key, str(value_of(line) + TDB_OFFSET_DAYS), *line[2:]]  # which PINT leaves out
    if key == "DM" and reading.is_in_tcb() and not reading.is_on("DILATEFREQ"):
        return scaled(line, TCB_RATE**-2)  # PINT's conversion from TCB takes it as dilated
    if key in ("EPS1DOT", "EPS2DOT") and abs(value_of(line)) < 1e-7:
        line = scaled(line, 10**12)  # PINT has only tempo's unit for these
    if key.endswith("EPOCH"):
        return line[:2]
    return [*line[:2], "1", *line[3:]] if line[2:3] == ["2"] else line  # a fit of many pulsars


def pint_model(reading: Reading) -> Any:
    lines = without(_spelled_out(reading), "TRACK")
    if reading.package != "pint":
        _refuse_what_differs(reading)
        lines = without(lines, "CORRECT_TROPOSPHERE|IPM")
    if reading.package == "tempo2":
        lines = [_from_tempo2(line, reading) for line in lines]
    if is_round_orbit(reading):
        lines = without_kopeikin_terms(lines)
    return _model(lines)


def astrometry_model(reading: Reading) -> Any:
    """Only the name, the position and the distance, for a par file that PINT may not read whole."""
    lines = (line for line in _spelled_out(reading) if ASTROMETRY_KEY.fullmatch(line[0]))
    return _model([line[:2] if line[0].endswith("EPOCH") else line for line in lines])
