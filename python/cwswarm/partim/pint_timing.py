"""Times a pulsar with PINT, adding what tempo2 or tempo would do beyond it."""

from __future__ import annotations

import io
import warnings
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from .conventions import Reading
from .earth import ecliptic_doppler_error, off_centre_s, old_orientation_s, troposphere_s
from .pint_model import TCB_RATE, TDB_OFFSET_DAYS, pint_model
from .round_orbit import RoundOrbit, is_round_orbit
from .selection import site_name
from .text import number
from .tim_file import DAY_S, Row, as_tim_text
from .timed_pulsar import Array, Timing
from .timing_input import TimingInput

DISPERSION_S_MHZ2 = 1 / 2.41e-4
TOLERANCE_S = 5e-9
TCB_EPOCH_MJD = Decimal("43144.0003725")


class NotBarycentred(ValueError):
    """A telescope, its clock corrections or the ephemeris is lacking, whatever the reading."""


def _for_pint(row: Row, reading: Reading) -> Row:
    row = replace(row, flags=[f for f in row.flags if f[0] not in ("-pn", "-padd")])
    if reading.package != "tempo2" or site_name(row.site) != "barycenter":
        return row
    # To tempo2 such a time is in the par file's scale, and already free of dispersion.
    from_tcb = TCB_EPOCH_MJD + (row.mjd - TCB_EPOCH_MJD) / TCB_RATE + TDB_OFFSET_DAYS
    return replace(row, mhz=0.0, mjd=from_tcb if reading.is_in_tcb() else row.mjd)


def _sums(rows: list[Row], flag: str) -> Array:
    return np.array([float(sum(row.values(flag))) for row in rows])


def _site_delays_s(reading: Reading, model: Any, toas: Any) -> tuple[Array, str | None]:
    from astropy.time import Time
    from pint.observatory import get_observatory
    from pint.observatory.topo_obs import TopoObs

    delays_s, errors_s = np.zeros((2, len(toas)))
    direction = np.ravel(model.ssb_to_psb_xyz_ICRS().value)
    for name, rows in toas.get_obs_groups():
        site = get_observatory(name)
        times = Time(toas.table["mjd"][rows])
        times = Time(times.jd1, times.jd2, format="jd", scale=times.scale)
        if name == "geocenter" and reading.package == "tempo2":
            delays_s[rows] = off_centre_s(times, direction)
        if not isinstance(site, TopoObs):
            continue
        where = (site.earth_location_itrf(), times, direction)
        if reading.word("T2CMETHOD") == "TEMPO":
            delays_s[rows] = old_orientation_s(*where)
            if reading.package == "tempo2" and "ELONG" in model and "DM" in model:
                mhz = toas.get_freqs().to_value("MHz")[rows]
                dispersion_s = float(model.DM.value) * DISPERSION_S_MHZ2 / mhz**2
                delays_s[rows] += 2 * dispersion_s * ecliptic_doppler_error(*where)
        elif reading.is_on("CORRECT_TROPOSPHERE"):
            delays_s[rows], errors_s[rows] = troposphere_s(*where)
    if np.sqrt(np.mean(errors_s**2)) < TOLERANCE_S:
        return delays_s, None
    mjd = toas.get_mjds().value[np.argmax(errors_s)]
    return delays_s, (
        f"at MJD {mjd:.4f} the pulsar is just below the horizon, where only tempo2 can repeat its "
        "own tropospheric delay; install tempo2, or leave out that row"
    )


def _flagged_dispersion_s(rows: list[Row], model: Any, toas: Any) -> Array:
    """-dmo adds to the DM of its row, and -dm replaces the par file's DM and DMX."""
    extra = _sums(rows, "-dmo")
    if (replaced := np.array([bool(row.values("-dm")) for row in rows])).any():
        stated = float(model.DM.value) if "DM" in model else 0.0
        if "DispersionDMX" in model.components:
            stated = stated + model.components["DispersionDMX"].dmx_dm(toas).value
        extra += replaced * (_sums(rows, "-dm") - stated)
    mhz = model.barycentric_radio_freq(toas).to_value("MHz")
    return np.asarray(extra * DISPERSION_S_MHZ2 / mhz**2)


def _residual_turns(given: TimingInput, model: Any, toas: Any) -> Array:
    rows, reading = given.rows, given.reading
    phase = model.phase(toas, abs_phase=False)
    turns = np.asarray(phase.frac.value, dtype=float) + _sums(rows, "-padd")
    if reading.package != "pint":
        turns += _sums(rows, "-radd") * float(model.F0.value)
    if given.numbered:
        beyond = [int(n) - int(row.values("-pn")[0]) for n, row in zip(phase.int.value, rows)]
        return np.asarray(turns + np.array([n - beyond[0] for n in beyond], dtype=float))
    turns -= turns[0]
    turns -= np.round(turns)
    longest_gap = float(number(reading.word("TRACK") or "0", "TRACK"))
    if reading.package != "pint" and longest_gap > 0:
        near = np.diff(toas.get_mjds().value) < longest_gap
        turns[1:] -= np.cumsum(np.round(np.diff(turns)) * near)
    return turns


class PintTimer:
    """Keeps the barycentring, which is slow, from one reading of the same files to the next."""

    def __init__(self) -> None:
        self._barycentred: dict[tuple[object, ...], tuple[Any, list[str]]] = {}

    def _toas(self, given: TimingInput, model: Any) -> tuple[Any, list[str]]:
        from pint.toa import get_TOAs

        text = as_tim_text(_for_pint(row, given.reading) for row in given.rows)
        key = (text, model.CLOCK.value, model.EPHEM.value, model.PLANET_SHAPIRO.value)
        if key not in self._barycentred:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    toas = get_TOAs(io.StringIO(text), model=model)
                except Exception as error:
                    raise NotBarycentred(str(error) or repr(error)) from error
            notes = sorted({str(w.message) for w in caught if "clock" in str(w.message).lower()})
            self._barycentred[key] = toas, notes
        return self._barycentred[key]

    def time(self, given: TimingInput) -> Timing:
        from astropy.units import s

        model = pint_model(given.reading)
        toas, notes = self._toas(given, model)
        refusal = None
        if given.reading.package != "pint":
            delays_s, refusal = _site_delays_s(given.reading, model, toas)
            delays_s += _flagged_dispersion_s(given.rows, model, toas)
            # Ahead of the binary's delay, which depends on them.
            model.DelayComponent_list[0].delay_funcs_component.append(lambda *_: delays_s * s)

        orbit = RoundOrbit(given.reading, model) if is_round_orbit(given.reading) else None

        def design() -> tuple[Array, list[str]]:
            matrix, names, _ = model.designmatrix(toas)
            more = orbit.kopeikin_columns(toas) if orbit else {}
            return np.column_stack([matrix, *more.values()]), [*names, *more]

        mhz = np.asarray(model.barycentric_radio_freq(toas).to_value("MHz"), dtype=float)
        return Timing(
            timer="PINT",
            toas_s=np.asarray(model.get_barycentric_toas(toas).value * DAY_S, dtype=float),
            residuals_s=_residual_turns(given, model, toas) / float(model.F0.value),
            barycentric_mhz=mhz,
            design=design,
            notes=list(notes),
            refusal=refusal,
        )
