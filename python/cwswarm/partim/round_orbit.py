"""tempo2's delay in a nearly circular orbit, in place of PINT's.

tempo2 stops at the first order in the eccentricity, leaves the first two harmonics out of an
orthometric Shapiro delay (Freire and Wex 2010), and allows the terms of Kopeikin (1995, 1996).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .conventions import Reading
from .earth import OBLIQUITY_RAD
from .par_file import Line, without
from .text import number
from .timed_pulsar import Array

SUN_S = 4.925490947e-6
ECLIPTIC_POLE = np.array([0, -math.sin(OBLIQUITY_RAD), math.cos(OBLIQUITY_RAD)])


def is_round_orbit(reading: Reading) -> bool:
    models = ("ELL1", "ELL1H", "T2")
    return (
        reading.package == "tempo2"
        and reading.word("BINARY") in models
        and bool(reading.word("TASC"))
    )


def without_kopeikin_terms(lines: list[Line]) -> list[Line]:
    """What PINT needs for the orbital phase, and for the other columns of the design matrix."""
    angles = [float(number(line[1], "KIN")) for line in lines if line[0] == "KIN"]
    return [
        ["SINI", repr(math.sin(math.radians(angles[-1])))] if line[:2] == ["SINI", "KIN"] else line
        for line in without(lines, "KIN|KOM|NHARM")
    ]


class RoundOrbit:
    """Makes itself the delay of the model's binary component."""

    def __init__(self, reading: Reading, model: Any) -> None:
        self.reading, self.model = reading, model
        (self.binary,) = (c for c in model.DelayComponent_list if c.category == "pulsar_system")
        self.binary.delay_funcs_component = [self._as_quantity]

    def _stated(self, key: str, default: float = 0) -> float:
        return float(number(self.reading.word(key), key)) if self.reading.word(key) else default

    def _shapiro_s(self, phase: Array, inclination: float) -> Array:
        h3, h4, ratio = self._stated("H3"), self._stated("H4"), self._stated("STIG")
        if h3 and ratio and not h4:
            logarithm = np.log(1 + ratio**2 - 2 * ratio * np.sin(phase))
            absorbed = 2 * ratio * np.sin(phase) - ratio**2 * np.cos(2 * phase)
            return np.asarray(-2 * h3 / ratio**3 * (logarithm + absorbed))
        if h3 and (h4 or self.reading.word("BINARY") == "ELL1H"):
            delay_s = np.zeros_like(phase)
            for k in range(3, max(int(self._stated("NHARM")), 4) + 1):
                wave = np.sin(k * phase) if k % 2 else np.cos(k * phase)
                delay_s += 4 * h3 * (h4 / h3) ** (k - 3) * (-1) ** (k // 2) / k * wave
            return delay_s
        linked = self.reading.word("SINI") == "KIN"
        sine = math.sin(inclination) if linked else self._stated("SINI")
        return np.asarray(-2 * SUN_S * self._stated("M2") * np.log(1 - sine * np.sin(phase)))

    def _moved_rad(self, toas: Any, since_yr: Array) -> tuple[Array, Array]:
        """How far proper motion and parallax have moved the pulsar to the east and the north."""
        model, ecliptic = self.model, "ELONG" in self.model
        direction = np.ravel(model.ssb_to_psb_xyz_ICRS().value)
        east = np.cross(ECLIPTIC_POLE if ecliptic else np.array([0.0, 0, 1]), direction)
        east /= np.linalg.norm(east)
        motions = ("PMELONG", "PMELAT") if ecliptic else ("PMRA", "PMDEC")
        parallax_mas = toas.table["ssb_obs_pos"].quantity.to_value("au") * (model.PX.value or 0)
        eastward, northward = (
            np.radians((since_yr * (model[motion].value or 0) - parallax_mas @ axis) / 3.6e6)
            for motion, axis in zip(motions, (east, np.cross(direction, east)))
        )
        return eastward, northward

    def _delay_s(self, toas: Any, kin_deg: float, kom_deg: float) -> Array:
        orbit, inclination = self.binary.binary_instance, math.radians(kin_deg)
        phase = np.asarray(orbit.Phi().to_value("rad"), dtype=float)
        eps1, eps2 = (eps.to_value("") for eps in (orbit.eps1(), orbit.eps2()))
        x_s, rate = orbit.a1().to_value("lsec"), 2 * np.pi / orbit.pb().to_value("s")
        sine = np.sin(phase) + (eps2 * np.sin(2 * phase) - eps1 * np.cos(2 * phase)) / 2
        speed, pull = rate * x_s * np.cos(phase), -((rate * x_s) ** 2) * np.sin(phase)
        delay_s = x_s * sine * (1 - speed + speed**2 + sine * pull / 2)
        if self.reading.word("BINARY") == "T2" and kin_deg and self.reading.word("KOM"):
            east, north = self._moved_rad(toas, orbit.ttasc().to_value("yr"))
            sin_node, cos_node = math.sin(math.radians(kom_deg)), math.cos(math.radians(kom_deg))
            cosine = np.cos(phase) + (eps2 * np.cos(2 * phase) + eps1 * np.sin(2 * phase)) / 2
            turned = (east * sin_node + north * cos_node) * cosine / math.sin(inclination)
            tilted = (east * cos_node - north * sin_node) * sine / math.tan(inclination)
            delay_s += x_s * (turned + tilted)
        return np.asarray(delay_s + self._shapiro_s(phase, inclination))

    def _as_quantity(self, toas: Any, delay_so_far: Any = None) -> Any:
        from astropy.units import s

        self.binary.update_binary_object(toas, delay_so_far)
        return self._delay_s(toas, self._stated("KIN"), self._stated("KOM")).astype(float) * s

    def kopeikin_columns(self, toas: Any) -> dict[str, Array]:
        """Those of KIN and KOM, if they are fitted, in seconds per degree."""
        self.binary.update_binary_object(toas, None)
        angles, step = np.array([self._stated("KIN"), self._stated("KOM")]), 0.01
        return {
            key: np.asarray(
                self._delay_s(toas, *angles + change) - self._delay_s(toas, *angles - change),
                dtype=float,
            )
            / (2 * step)
            for key, change in zip(("KIN", "KOM"), step * np.eye(2))
            if self.reading.is_fitted(key)
        }
