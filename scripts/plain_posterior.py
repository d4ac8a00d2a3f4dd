#!/usr/bin/env python3
"""Checks ln B and the limit on h0 of an evolving binary, by importance sampling in numpy.

Usage: plain_posterior.py FOLDER POSTERIOR.h5 DRAWS
FOLDER is a set of reference/evidence. The waveform is in the time domain, the noise is white, and a
quadratic is projected out. The file gives the prior. Its samples only steer the draws: the weights
undo any error in them.
"""

import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.special import i0e, logsumexp, ndtri

Array = np.ndarray

SUN_S, KPC_S = 4.925490947e-6, 1.02927125e11
DISTANCES, PHASES = 12, 16  # for each pulsar and draw, on grids that are shifted at random
CENTRES, BLOCK = 1000, 1000


def read_pulsars(folder: Path) -> Iterator[tuple[Any, ...]]:
    with open(folder / "pulsars.csv") as file:
        rows = list(csv.DictReader(file))
    tables = [np.loadtxt(folder / f"{r['name']}.csv", delimiter=",", skiprows=1).T for r in rows]
    start_mjd = min(table[0].min() for table in tables)
    for row, (mjd, residuals_us, errors_us) in zip(rows, tables, strict=True):
        model = np.vander((mjd - mjd.mean()) / 1000, 3) / errors_us[:, None]
        whiten = np.linalg.svd(model)[0][:, 3:] / errors_us[:, None]
        numbers = [float(row[key]) for key in list(row)[1:]]
        yield *numbers, (mjd - start_mjd) * 86400, whiten, residuals_us @ whiten


def chirp(frequency_hz: Array, rate_hz: Array, times_s: Array) -> Array:
    """The size and the phase since time 0, as a complex number."""
    growth = (1 - rate_hz * times_s) ** 0.125
    return growth * np.exp(3.2j * np.pi * frequency_hz / rate_hz * (1 - growth**5))


def log_ratios(
    pulsars: list[Any], sources: tuple[Array, ...], random: np.random.Generator
) -> Array:
    """Their exponentials are unbiased estimates of the mean over distances and pulsar phases."""
    ra, sin_dec, f, h0, mass, cos_i, psi, phi0 = sources
    rate_hz = 51.2 * (SUN_S * mass) ** (5 / 3) * (np.pi * f) ** (8 / 3)
    turned = np.exp(2j * psi)
    size_us = 1e6 * h0 / (2 * np.pi * f) * np.exp(1j * phi0)
    plus = size_us * (-1j * (1 + cos_i**2) * turned.real + 2 * cos_i * turned.imag)
    cross = size_us * (-1j * (1 + cos_i**2) * turned.imag - 2 * cos_i * turned.real)
    cos_dec, total = np.sqrt(1 - sin_dec**2), 0
    for own_ra, own_dec, kpc, error_kpc, times_s, whiten, data in pulsars:
        along = np.cos(own_dec) * np.cos(ra - own_ra)
        away = 1 - cos_dec * along - sin_dec * np.sin(own_dec)
        north = cos_dec * np.sin(own_dec) - sin_dec * along
        west = np.cos(own_dec) * np.sin(ra - own_ra)
        seen = ((north**2 - west**2) * plus + 2 * north * west * cross) / (2 * away)
        earth = (seen[:, None] * chirp(f[:, None], rate_hz[:, None], times_s)).real @ whiten
        shares = (np.arange(DISTANCES) + random.random((len(f), 1))) / DISTANCES
        delays_s = np.abs(kpc + error_kpc * ndtri(shares)) * KPC_S * away[:, None]
        term = chirp(f[:, None, None], rate_hz[:, None, None], times_s - delays_s[..., None])
        term *= seen[:, None, None]
        real, imag = (np.ascontiguousarray(part) @ whiten for part in (term.real, term.imag))
        left = (data - earth)[:, None]
        sums = [
            np.einsum("ijk,ijk->ij", a, b)[..., None]
            for a, b in ((real, left), (imag, left), (real, real), (real, imag), (imag, imag))
        ]
        phases = 2 * np.pi * (np.arange(PHASES) + random.random((len(f), DISTANCES, 1))) / PHASES
        c, s = np.cos(phases), np.sin(phases)
        gain = c * (sums[0] - c * sums[2] / 2 - s * sums[3]) + s * (sums[1] - s * sums[4] / 2)
        total += earth @ data - (earth**2).sum(1) / 2 + logsumexp(gain, (1, 2))
    return total - len(pulsars) * np.log(DISTANCES * PHASES)


def unit_points(samples: dict[str, Array], low: Array, high: Array) -> Array:
    """In these coordinates the prior is uniform in the unit cube."""
    logs = np.log([samples[name] for name in ("frequency_hz", "h0", "chirp_mass_msun")]).T
    return np.column_stack(
        [
            samples["ra_rad"] / (2 * np.pi),
            (np.sin(samples["dec_rad"]) + 1) / 2,
            (logs - low) / (high - low),
            (samples["cos_inclination"] + 1) / 2,
            (samples["phi0_rad"] + 2 * samples["psi_rad"]) / (2 * np.pi),
            (samples["phi0_rad"] - 2 * samples["psi_rad"]) / (2 * np.pi),
        ]
    )


def weighted_draws(
    folder: Path, samples: dict[str, Array], ends: list[Array], count: int
) -> tuple[Array, Array]:
    """Each draw's h0 and weight, whose mean is B. `ends` are of the frequency, h0 and the mass."""
    random, pulsars = np.random.default_rng(1), list(read_pulsars(folder))
    low, high = np.log(ends).T
    angles = 2 * np.pi * unit_points(samples, low, high)
    # Draws come from von Mises kernels on the samples, more of them at high h0, or from the prior.
    sharpness = 4 / (1 - np.abs(np.exp(1j * angles).mean(0)))
    favour = samples["h0"] ** 2
    centres = angles[random.choice(len(angles), CENTRES, p=favour / favour.sum())]
    directions = np.hstack([sharpness * np.cos(centres), sharpness * np.sin(centres)])
    log_norm = np.sum(np.log(i0e(sharpness)) + sharpness)
    strains, weights = [], []
    for _ in range(count // BLOCK):
        drawn = random.vonmises(centres[random.integers(CENTRES, size=BLOCK)], sharpness)
        drawn[: BLOCK // 10] = random.uniform(0, 2 * np.pi, (BLOCK // 10, 8))
        drawn %= 2 * np.pi
        kernels = np.exp(np.hstack([np.cos(drawn), np.sin(drawn)]) @ directions.T - log_norm)
        f, h0, mass = np.exp(low + (high - low) * drawn[:, 2:5] / (2 * np.pi)).T
        ra, dec, _, _, _, tilt, left, right = drawn.T
        orientation = (tilt / np.pi - 1, (left - right) / 4, (left + right) / 2)
        sources = (ra, dec / np.pi - 1, f, h0, mass, *orientation)
        ratios = np.exp(log_ratios(pulsars, sources, random))
        strains.append(h0)
        weights.append(ratios / (0.1 + 0.9 * kernels.mean(1)))
    return np.concatenate(strains), np.concatenate(weights)


def upper_limit(h0: Array, weights: Array) -> float:
    """At 95%, for a prior uniform in h0."""
    order = np.argsort(h0)
    below = np.cumsum((weights * h0)[order])
    return float(h0[order][np.searchsorted(below, 0.95 * below[-1])])


def main(folder: Path, posterior: Path, count: int) -> None:
    with h5py.File(posterior) as file:
        samples = {name: values[()] for name, values in file["samples"].items()}
        ends = [file["prior"][name][()] for name in ("frequency_hz", "h0", "chirp_mass_msun")]
    h0, weights = weighted_draws(folder, samples, ends, count)
    random = np.random.default_rng(2)
    resampled = (random.integers(len(h0), size=len(h0)) for _ in range(50))
    found = {
        "log_bayes_factor": np.log(weights.mean()),
        "log_bayes_error": weights.std() / weights.mean() / np.sqrt(len(h0)),
        "h0_upper_limit": upper_limit(h0, weights),
        "h0_upper_limit_error": np.std([upper_limit(h0[i], weights[i]) for i in resampled]),
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(float(sys.argv[3])))
