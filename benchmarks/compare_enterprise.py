"""Compares the Earth-term statistic with 2Fe of enterprise_extensions on EPTA DR2, and times both.

Usage: python3 benchmarks/compare_enterprise.py EPTA_FOLDER
It needs enterprise-extensions and pyarrow from PyPI, which need SuiteSparse to install.
"""

import contextlib
import io
import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from enterprise.pulsar import FeatherPulsar
from enterprise.signals import gp_signals, parameter, selections, signal_base, utils, white_signals
from enterprise_extensions.frequentist.Fe_statistic import FeStat

PROGRAM = os.environ.get("CWSWARM", str(Path(__file__).parents[1] / "build" / "bin" / "cwswarm"))
TEMPONEST_DM_UNIT = np.sqrt(12) * np.pi / (1400**2 * 2.41e-4)

# Frequency in Hz, right ascension and declination in radians.
POINTS = [(3e-9, 1.0, -0.5), (4.7e-9, 3.2594, 0.2219), (1e-8, 5.5, 1.0), (6e-8, 0.2, -1.2)]


def subtract_dips(pulsar: Any) -> None:
    noise = pulsar.noisedict
    for dip in (key.removesuffix("t0") for key in noise if key.endswith("_t0")):
        days = pulsar.toas / 86400 - noise[dip + "t0"]
        decay = (days >= 0) * np.exp(-np.abs(days) / 10 ** noise[dip + "log10_tau"])
        depth = 10 ** noise[dip + "log10_Amp"] * 1400 / pulsar.freqs
        pulsar.residuals = pulsar.residuals + depth * decay


def noise_model(pulsar: Any) -> Any:
    """The file's own model, built from enterprise's signals."""
    by_backend = selections.Selection(selections.by_backend)
    model = gp_signals.TimingModel(use_svd=True) + white_signals.MeasurementNoise(
        efac=parameter.Constant(), log10_t2equad=parameter.Constant(), selection=by_backend
    )
    for name, count, index in [("rn", "red", 0), ("dm_gp", "dm_gp", 2), ("cn_4.0_gp", "chrom", 4)]:
        amplitude = f"{pulsar.name}_{name}_log10_A"
        if amplitude not in pulsar.noisedict:
            continue
        if name == "dm_gp":
            pulsar.noisedict[amplitude] += np.log10(TEMPONEST_DM_UNIT)
        modes = pulsar.noisedict[f"{pulsar.name}_{count}_components"]
        basis = utils.createfourierdesignmatrix_chromatic(nmodes=modes, idx=index)
        prior = utils.powerlaw(log10_A=parameter.Constant(), gamma=parameter.Constant())
        model += gp_signals.BasisGP(prior, basis, name=name, combine=False)
    return model(pulsar)


def enterprise_statistic(folder: str) -> Any:
    with contextlib.redirect_stdout(io.StringIO()):
        pulsars = [
            FeatherPulsar.read_feather(path) for path in sorted(Path(folder).glob("*.feather"))
        ]
    for pulsar in pulsars:
        subtract_dips(pulsar)
    array = signal_base.PTA([noise_model(pulsar) for pulsar in pulsars])
    noise = {key: value for pulsar in pulsars for key, value in pulsar.noisedict.items()}
    array.set_default_params(noise)
    return FeStat(pulsars, params=noise, pta=array)


def two_fe(statistic: Any, frequency: float, ra: Any, dec: Any) -> float:
    """The largest value among the positions."""
    positions = np.array([np.pi / 2 - np.atleast_1d(dec), np.atleast_1d(ra)])
    return float(2 * statistic.compute_Fe(frequency, positions).max())


def search(folder: str, *options: object) -> Any:
    command = [PROGRAM, "search", folder, "--statistic", "earth", "--json", *map(str, options)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = sys.argv[1]
    result = search(folder, "--fmin", "1nHz", "--fmax", "100nHz")
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    bins = round((result["fmax_hz"] - result["fmin_hz"]) * 32 * result["span_s"]) + 1
    best = result["results"]["earth"]
    rows = [(best["frequency_hz"], best["ra_rad"], best["dec_rad"], best["value"])]
    for frequency, ra, dec in POINTS:
        target = ["--target-frequency", frequency, "--target-ra", ra, "--target-dec", dec]
        rows.append((frequency, ra, dec, search(folder, *target)["results"]["earth"]["value"]))

    start = time.process_time()
    statistic = enterprise_statistic(folder)
    values = [two_fe(statistic, *rows[0][:3])]
    ready_s = time.process_time() - start
    values += [two_fe(statistic, *row[:3]) for row in rows[1:]]
    print("    nHz      ra     dec       P_et        2Fe  difference")
    for (frequency, ra, dec, ours), theirs in zip(rows, values):
        place = f"{frequency * 1e9:7.3f} {ra:7.4f} {dec:7.4f}"
        print(f"{place} {ours:10.5f} {theirs:10.5f} {ours / theirs - 1:11.1e}")

    spiral = np.arange(768) + 0.5
    start = time.process_time()
    two_fe(statistic, 1e-8, spiral * np.pi * (3 - np.sqrt(5)), np.arcsin(1 - spiral / 384))
    frequency_s = time.process_time() - start
    search_s = usage.ru_utime + usage.ru_stime
    print(f"cwswarm: {search_s:.1f} s of CPU for {bins} frequencies and the whole sky")
    print(f"enterprise_extensions: {ready_s:.1f} s of CPU to its first value,", end=" ")
    print(f"then {frequency_s:.2f} s for each frequency on 768 positions")
    if max(abs(row[3] / value - 1) for row, value in zip(rows, values)) > 1e-3:
        sys.exit("the two disagree by more than 1e-3")


if __name__ == "__main__":
    main()
