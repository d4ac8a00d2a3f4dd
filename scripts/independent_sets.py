"""Draws small data sets whose noise is not as their files state, with numpy alone.

Nothing here comes from cwswarm, so the sets can judge its false-alarm probabilities. Each has
uncertainties that are wrong by a factor, red noise that no file describes, a background with the
Hellings-Downs correlation, and outliers. It may also hold a binary with its pulsar terms.

    python3 scripts/independent_sets.py FOLDER --seed 1 --h0 2e-14 --frequency-nhz 20
"""

import argparse
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
KPC_S = 1.02927125e11
SOLAR_MASS_S = 4.925490948e-6
FIRST_MJD = 53000.0


@dataclass(frozen=True)
class Design:
    """The array, and the ranges from which each set's noise is drawn uniformly."""

    pulsars: int = 6
    rows: int = 150
    span_yr: float = 10.0
    array_seed: int = 0  # of the positions, distances, epochs and stated uncertainties
    scale: tuple[float, float] = (0.8, 1.5)  # true over stated uncertainty
    added_us: tuple[float, float] = (0.0, 0.0)  # white noise in quadrature
    red_log10_amplitude: tuple[float, float] | None = (-15.5, -13.3)
    red_gamma: tuple[float, float] = (2.0, 5.0)
    background_log10_amplitude: tuple[float, float] | None = (-15.0, -14.3)
    outlier_share: float = 0.002
    outlier_sigmas: tuple[float, float] = (5.0, 50.0)  # log-uniform


@dataclass(frozen=True)
class Binary:
    """A circular binary. The frequency and the phase are the wave's, at the first epoch."""

    h0: float
    frequency_hz: float
    ra_rad: float
    dec_rad: float
    cos_inclination: float
    psi_rad: float
    phase_rad: float
    chirp_mass_msun: float = 0.0  # 0 for a steady frequency


@dataclass
class Pulsar:
    name: str
    ra_rad: float
    dec_rad: float
    distance_kpc: float
    times_s: np.ndarray  # since the first epoch of the array
    uncertainties_s: np.ndarray
    residuals_s: np.ndarray
    truth: dict[str, Any] = field(default_factory=dict)


def direction(ra_rad: float, dec_rad: float) -> np.ndarray:
    cos_dec = np.cos(dec_rad)
    return np.array([cos_dec * np.cos(ra_rad), cos_dec * np.sin(ra_rad), np.sin(dec_rad)])


def empty_array(design: Design) -> list[Pulsar]:
    random = np.random.default_rng([design.array_seed, 0])
    pulsars = []
    for j in range(design.pulsars):
        start = 0.0 if j == 0 else random.uniform(0, 0.2)
        shares = np.sort(np.r_[start, random.uniform(start, 1, design.rows - 2), 1.0])
        level_s = 10 ** random.uniform(-7, -6.3)
        pulsars.append(
            Pulsar(
                name=f"P{j + 1:02d}",
                ra_rad=random.uniform(0, 2 * np.pi),
                dec_rad=float(np.arcsin(random.uniform(-1, 1))),
                distance_kpc=random.uniform(0.5, 2),
                times_s=shares * design.span_yr * YEAR_S,
                uncertainties_s=level_s * np.exp(random.normal(0, 0.3, design.rows)),
                residuals_s=np.zeros(design.rows),
            )
        )
    return pulsars


def random_binary(seed: int, h0: float, frequency_hz: float, chirp_mass_msun: float = 0) -> Binary:
    """With an isotropic position and orientation."""
    random = np.random.default_rng([seed, 2])
    return Binary(
        h0=h0,
        frequency_hz=frequency_hz,
        ra_rad=random.uniform(0, 2 * np.pi),
        dec_rad=float(np.arcsin(random.uniform(-1, 1))),
        cos_inclination=random.uniform(-1, 1),
        psi_rad=random.uniform(0, np.pi),
        phase_rad=random.uniform(0, 2 * np.pi),
        chirp_mass_msun=chirp_mass_msun,
    )


def binary_delays(binary: Binary, pulsar: Pulsar, pulsar_phase_rad: float) -> np.ndarray:
    """The pulsar term minus the Earth term. No distance is known to a wavelength, so the pulsar
    term's phase at the first epoch is given."""
    toward = direction(binary.ra_rad, binary.dec_rad)
    east = np.array([-np.sin(binary.ra_rad), np.cos(binary.ra_rad), 0])
    north = np.cross(toward, east)
    line = direction(pulsar.ra_rad, pulsar.dec_rad)
    u = line @ (east * np.cos(binary.psi_rad) + north * np.sin(binary.psi_rad))
    v = line @ (north * np.cos(binary.psi_rad) - east * np.sin(binary.psi_rad))
    behind = 1 - line @ toward
    plus, cross = (u * u - v * v) / (2 * behind), u * v / behind
    mass_s = binary.chirp_mass_msun * SOLAR_MASS_S
    rate = 256 / 5 * mass_s ** (5 / 3) * (np.pi * binary.frequency_hz) ** (8 / 3)
    if rate * pulsar.times_s[-1] >= 1:
        raise ValueError("the binary merges within the span; lower its chirp mass or frequency")

    def term(lag_s: float, first_phase_rad: float) -> np.ndarray:
        left = 1 - rate * (pulsar.times_s - lag_s)  # of the time to the merger
        at_first = 1 + rate * lag_s
        advance_s = 8 / 5 * (at_first ** (5 / 8) - left ** (5 / 8)) / rate if rate else None
        phase = first_phase_rad + 2 * np.pi * binary.frequency_hz * (
            pulsar.times_s if advance_s is None else advance_s
        )
        size_s = binary.h0 / (2 * np.pi * binary.frequency_hz) * left ** (1 / 8)
        cos_i = binary.cos_inclination
        return np.asarray(
            size_s * (plus * (1 + cos_i**2) * np.sin(phase) + 2 * cross * cos_i * np.cos(phase))
        )

    return term(pulsar.distance_kpc * KPC_S * behind, pulsar_phase_rad) - term(0, binary.phase_rad)


def power_law_delays(
    times_s: np.ndarray, span_s: float, log10_amplitude: float, gamma: float, deviates: np.ndarray
) -> np.ndarray:
    """Sinusoids at multiples of 1 / (4 span), so that the noise is not periodic in the span.
    `deviates` has two rows of unit Gaussian numbers."""
    step_hz = 1 / (4 * span_s)
    frequencies_hz = step_hz * np.arange(1, deviates.shape[1] + 1)
    density = (
        100**log10_amplitude / (12 * np.pi**2) * YEAR_S**3 * (frequencies_hz * YEAR_S) ** -gamma
    )
    cosines, sines = deviates * np.sqrt(density * step_hz)
    phases = 2 * np.pi * np.outer(times_s, frequencies_hz)
    return np.asarray(np.cos(phases) @ cosines + np.sin(phases) @ sines)


def hellings_downs(pulsars: list[Pulsar]) -> np.ndarray:
    lines = np.array([direction(pulsar.ra_rad, pulsar.dec_rad) for pulsar in pulsars])
    x = np.clip((1 - lines @ lines.T) / 2, 1e-300, 1)
    return np.asarray(1.5 * x * np.log(x) - x / 4 + 0.5 + 0.5 * np.eye(len(pulsars)))


def draw_set(design: Design, seed: int, binary: Binary | None = None) -> list[Pulsar]:
    """The noise depends on the seed alone, so a set can be had with and without the binary."""
    pulsars = empty_array(design)
    random = np.random.default_rng([seed, 1])
    span_s = design.span_yr * YEAR_S
    frequencies = 2 * design.rows  # up to half the mean rate of the observations
    common = np.einsum(
        "jk,kcf->jcf",
        np.linalg.cholesky(hellings_downs(pulsars)),
        random.normal(size=(len(pulsars), 2, frequencies)),
    )
    background = design.background_log10_amplitude
    log10_background = random.uniform(*background) if background else None
    for pulsar, deviates in zip(pulsars, common, strict=True):
        scale, added_s = random.uniform(*design.scale), random.uniform(*design.added_us) * 1e-6
        sigmas_s = np.hypot(scale * pulsar.uncertainties_s, added_s)
        outliers = np.flatnonzero(random.random(design.rows) < design.outlier_share)
        sizes = np.exp(random.uniform(*np.log(design.outlier_sigmas), len(outliers)))
        white = random.normal(size=design.rows)
        white[outliers] = sizes * random.choice([-1, 1], len(outliers))
        pulsar.residuals_s = sigmas_s * white
        pulsar.truth = {"scale": scale, "added_s": added_s, "outliers": outliers.tolist()}
        if design.red_log10_amplitude:
            red = random.uniform(*design.red_log10_amplitude), random.uniform(*design.red_gamma)
            own = random.normal(size=(2, frequencies))
            pulsar.residuals_s += power_law_delays(pulsar.times_s, span_s, *red, own)
            pulsar.truth |= {"red_log10_amplitude": red[0], "red_gamma": red[1]}
        if log10_background is not None:
            pulsar.residuals_s += power_law_delays(
                pulsar.times_s, span_s, log10_background, 13 / 3, deviates
            )
            pulsar.truth["background_log10_amplitude"] = log10_background
        pulsar_phase_rad = random.uniform(0, 2 * np.pi)
        if binary:
            delays_s = binary_delays(binary, pulsar, pulsar_phase_rad)
            pulsar.residuals_s += delays_s
            pulsar.truth["white_snr"] = float(np.linalg.norm(delays_s / sigmas_s))
    return pulsars


def write_set(folder: Path, pulsars: list[Pulsar], binary: Binary | None = None) -> Path:
    """Residual tables and pulsars.csv. The truth goes beside the folder, into FOLDER.truth.json."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["name,ra_rad,dec_rad,distance_kpc"]
    for pulsar in pulsars:
        lines.append(f"{pulsar.name},{pulsar.ra_rad},{pulsar.dec_rad},{pulsar.distance_kpc}")
        np.savetxt(
            folder / f"{pulsar.name}.csv",
            np.c_[
                FIRST_MJD + pulsar.times_s / DAY_S,
                pulsar.residuals_s * 1e6,
                pulsar.uncertainties_s * 1e6,
            ],
            fmt="%.15g",
            delimiter=",",
            header="mjd,residual_us,uncertainty_us",
            comments="",
        )
    (folder / "pulsars.csv").write_text("\n".join(lines) + "\n")
    truth = {
        "binary": asdict(binary) if binary else None,
        "pulsars": {pulsar.name: pulsar.truth for pulsar in pulsars},
    }
    folder.with_name(folder.name + ".truth.json").write_text(json.dumps(truth, indent=1) + "\n")
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pulsars", type=int, default=Design.pulsars)
    parser.add_argument("--rows", type=int, default=Design.rows)
    parser.add_argument("--h0", type=float, default=0, help="of a binary; 0 for none")
    parser.add_argument("--frequency-nhz", type=float, default=20)
    parser.add_argument("--chirp-mass-msun", type=float, default=0)
    given = parser.parse_args()
    binary = None
    if given.h0 > 0:
        binary = random_binary(
            given.seed, given.h0, given.frequency_nhz * 1e-9, given.chirp_mass_msun
        )
    design = Design(pulsars=given.pulsars, rows=given.rows)
    write_set(given.folder, draw_set(design, given.seed, binary), binary)


if __name__ == "__main__":
    main()
