"""Judges residuals by themselves, and against what the par file recorded of its own fit."""

from __future__ import annotations

import numpy as np

from .par_file import ParFile
from .text import is_number, number
from .timed_pulsar import Array, TimedPulsar


def scatter_s(toas_s: Array, residuals_s: Array, errors_s: Array) -> float:
    """The weighted rms from each row to the next, which red noise and slow waves hardly raise."""
    order = np.argsort(toas_s, kind="stable")
    variances = errors_s[order] ** 2
    weights = 1 / (variances[1:] + variances[:-1])
    return float(np.sqrt(np.average(np.diff(residuals_s[order]) ** 2, weights=weights) / 2))


def after_fit_s(design: Array, residuals_s: Array, errors_s: Array) -> Array:
    whitened = design / errors_s[:, None]
    whitened /= np.linalg.norm(whitened, axis=0)
    steps = np.linalg.lstsq(whitened, residuals_s / errors_s, rcond=1e-11)[0]
    return np.asarray(residuals_s - whitened @ steps * errors_s)


def check_residuals(pulsar: TimedPulsar, par: ParFile, period_s: float) -> list[str]:
    """Returns warnings, and raises ValueError where the residuals cannot be those of the fit."""
    errors_s, rows = pulsar.toaerrs, len(pulsar.toas)
    left_s = after_fit_s(pulsar.Mmat, pulsar.residuals, errors_s)
    scatter = scatter_s(pulsar.toas, left_s, errors_s)
    beyond_errors = scatter > 3 * np.mean(errors_s**-2) ** -0.5
    causes = "the ephemeris, the clock files or --package may be wrong"
    if beyond_errors and scatter > 0.15 * period_s:  # phases at random have 0.29
        raise ValueError(
            f"the residuals scatter by {scatter / period_s:.2f} of a turn: the par file does not "
            f"fit these times, or {causes}"
        )

    count, stated_us = (
        float(number(word, "")) if is_number(word) else 0
        for word in map(par.word, ["NTOA", "TRES"])
    )
    notes = []
    if count not in (0, rows):
        notes.append(f"the par file has NTOA {count:.0f}, but {rows} rows are used")
    # TRES has few digits, and does not say whether its fit was weighted.
    rms_us = 1e6 * min(np.std(left_s), np.sqrt(np.average(left_s**2, weights=errors_s**-2)))
    if stated_us <= 0 or rms_us < 1.3 * stated_us + 0.005:
        return notes
    found = f"the residuals have an rms of {rms_us:.3g} us, but the par file has TRES {stated_us:g}"
    # With a noise model beyond the white terms, TRES may be what that model leaves.
    whitened = par.has(r"(TN|RN|SW)\w*AMP|TN(BAND|GROUP)NOISE")
    if beyond_errors and scatter > 3e-6 * stated_us and not notes and not whitened:
        raise ValueError(f"{found}: {causes}. If TRES is out of date, give --ignore TRES")
    return [*notes, found]
