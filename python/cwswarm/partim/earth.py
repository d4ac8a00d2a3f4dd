"""The delays at the telescope in which tempo2 and tempo differ from PINT."""

from __future__ import annotations

from typing import Any

import numpy as np

from .timed_pulsar import Array

LIGHT_M_S = 299792458.0
OBLIQUITY_RAD = np.radians(23.43928)
# The hydrostatic mapping function of Niell (1996, JGR 101, 3227), with the values that tempo2 has:
# the means and yearly amplitudes of a, b and c at each latitude, and the three for the height.
LATITUDES_DEG = [15, 30, 45, 60, 75]
MEANS = 1e-3 * np.array(
    [
        [1.2769934, 1.2683230, 1.2465397, 1.2196049, 1.2045996],
        [2.9153695, 2.9152299, 2.9288445, 2.9022565, 2.9024912],
        [62.610505, 62.837393, 63.721774, 63.824265, 64.258455],
    ]
)
AMPLITUDES = 1e-5 * np.array(
    [
        [0, 1.2709626, 2.6523662, 3.4000452, 4.1202191],
        [0, 2.1414979, 3.0160779, 7.2562722, 11.723375],
        [0, 0.0128400, 4.3497037, 84.795348, 170.37206],
    ]
)
FOR_HEIGHT = (2.53e-5, 5.49e-3, 1.14e-3)
ELEVATION_ERROR_RAD = 1e-8  # between two programs' models and tables of the Earth's orientation


def _continued_fraction(sine: Array, a: Any, b: Any, c: Any) -> Array:
    return np.asarray((1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c))))


def _delay_s(sine: Array, mjd: Array, latitude_rad: float, height_m: float) -> Array:
    season = np.cos(2 * np.pi * (mjd - 53398) / 365.25) * (-1 if latitude_rad < 0 else 1)
    degrees = abs(np.degrees(latitude_rad))
    a, b, c = (
        np.interp(degrees, LATITUDES_DEG, mean) - np.interp(degrees, LATITUDES_DEG, swing) * season
        for mean, swing in zip(MEANS, AMPLITUDES)
    )
    mapping = _continued_fraction(sine, a, b, c)
    mapping = mapping + height_m / 1e3 * (1 / sine - _continued_fraction(sine, *FOR_HEIGHT))
    zenith_m = 0.02268 * 101.325 / (1 - 0.00266 * np.cos(latitude_rad) - 2.8e-7 * height_m)
    return np.asarray(mapping * zenith_m / LIGHT_M_S)


def troposphere_s(location: Any, times: Any, direction: Array) -> tuple[Array, Array]:
    """tempo2's delay under a standard atmosphere, and how far it may be off.

    Simulated rows may lie below the horizon. tempo2 uses the same formula there, which has poles.
    """
    from astropy.coordinates import EarthLocation
    from pint.erfautils import gcrs_posvel_from_itrf

    longitude, latitude, height = location.to_geodetic("GRS80")
    level = np.cos(latitude.rad)
    up = [level * np.cos(longitude.rad), level * np.sin(longitude.rad), np.sin(latitude.rad)]
    tip = EarthLocation.from_geocentric(*(6.4e6 * np.array(up)), unit="m")
    sine = direction @ gcrs_posvel_from_itrf(tip, times).pos.to_value("m") / 6.4e6
    site = (times.mjd, latitude.rad, height.to_value("m"))
    delay_s = _delay_s(sine, *site)
    return delay_s, abs(_delay_s(sine + ELEVATION_ERROR_RAD, *site) - delay_s)


def old_orientation_s(location: Any, times: Any, direction: Array) -> Array:
    """What T2CMETHOD TEMPO adds: the precession of 1976, the nutation of 1980, no polar motion."""
    import erfa
    from pint.erfautils import gcrs_posvel_from_itrf

    tt, ut1 = times.tt, times.ut1
    to_earth = erfa.rz(erfa.gst94(ut1.jd1, ut1.jd2), erfa.pnm80(tt.jd1, tt.jd2))
    old_m = np.array([axis.to_value("m") for axis in location.geocentric]) @ to_earth
    new_m = gcrs_posvel_from_itrf(location, times).pos.to_value("m").T
    return np.asarray((new_m - old_m) @ direction / LIGHT_M_S)


def ecliptic_doppler_error(location: Any, times: Any, direction: Array) -> Array:
    """In v/c. Under T2CMETHOD TEMPO and in ecliptic coordinates, tempo2 takes the telescope's
    longitude for its right ascension in finding its velocity."""
    from pint.erfautils import gcrs_posvel_from_itrf

    state = gcrs_posvel_from_itrf(location, times)
    (x, y, z), velocity = state.pos.to_value("m"), state.vel.to_value("m/s")
    angle = np.arctan2(y * np.cos(OBLIQUITY_RAD) + z * np.sin(OBLIQUITY_RAD), x)
    toward = np.cos(angle) * direction[1] - np.sin(angle) * direction[0]
    return np.asarray(np.linalg.norm(velocity, axis=0) * toward - direction @ velocity) / LIGHT_M_S


def off_centre_s(times: Any, direction: Array) -> Array:
    """tempo2's centre of the Earth, the site coe, lies a metre beside PINT's."""
    import erfa

    angle = erfa.era00(times.jd1, times.jd2)
    return np.asarray((np.sin(angle) * direction[0] - np.cos(angle) * direction[1]) / LIGHT_M_S)
