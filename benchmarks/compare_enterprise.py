"""Compares 2Fe and 2Fp of EPTA DR2 with those of enterprise_extensions and fastfp, and times all.

It needs enterprise-pulsar, pyarrow and threadpoolctl, best from conda-forge, and
enterprise-extensions, fastfp and setuptools<80 from PyPI.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numpy as np
from enterprise_extensions.frequentist.F_statistic import FpStat
from enterprise_extensions.frequentist.Fe_statistic import FeStat
from enterprise_model import read_array
from fastfp.fastfp import FastFp
from fastfp.utils import get_mats_fp
from threadpoolctl import threadpool_info, threadpool_limits

PROGRAM = os.environ.get("CWSWARM", str(Path(__file__).parents[1] / "build" / "bin" / "cwswarm"))
BAND_HZ = (1e-9, 1e-7)
TOLERANCE = 1e-3

# Frequency in Hz, right ascension and declination in radians.
POINTS = [(3e-9, 1.0, -0.5), (4.7e-9, 3.2594, 0.2219), (1e-8, 5.5, 1.0), (6e-8, 0.2, -1.2)]


def cpu_s() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def timed(label: str, work: Callable[[], Any], repeats: int = 3) -> Any:
    """Prints the times of the quickest run, and returns the last result."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), cpu_s()
        result = work()
        times.append((time.perf_counter() - wall, cpu_s() - cpu))
    print(f"| {label} | {min(times)[0]:.3g} | {min(times)[1]:.3g} |", flush=True)
    return result


def search(folder: Path, statistic: str, *options: object) -> Any:
    command = [PROGRAM, "search", folder, "--statistic", statistic, "--json", *options]
    command += ["--noise-model", "stated"]
    done = subprocess.run([str(word) for word in command], check=True, capture_output=True)
    return json.loads(done.stdout)


def search_band(folder: Path, statistic: str) -> tuple[Any, np.ndarray]:
    """Returns the maximum, and the frequencies that were searched."""
    band = ["--fmin", BAND_HZ[0], "--fmax", BAND_HZ[1]]
    found = timed(f"cwswarm, `{statistic}`: everything", lambda: search(folder, statistic, *band))
    bins = round((found["fmax_hz"] - found["fmin_hz"]) * 32 * found["span_s"]) + 1
    return found["results"][statistic], np.linspace(found["fmin_hz"], found["fmax_hz"], bins)


def compare_fe(folder: Path, model: tuple[Any, ...]) -> list[float]:
    """Returns the ratios of cwswarm's values to the peer's."""
    pulsars, array, noise = model
    best, _ = search_band(folder, "earth")
    peer = FeStat(pulsars, params=noise, pta=array)

    def two_fe(frequency: float, ra: Any, dec: Any) -> float:
        positions = np.array([np.pi / 2 - np.atleast_1d(dec), np.atleast_1d(ra)])
        # `brave` skips the checks for infinities.
        return float(2 * peer.compute_Fe(frequency, positions, brave=True).max())

    place = best["frequency_hz"], best["ra_rad"], best["dec_rad"]
    ratios = [best["value"] / timed("FeStat: first value", lambda: two_fe(*place), repeats=1)]
    timed("FeStat: one frequency, one position", lambda: two_fe(*place))
    spiral = np.arange(768) + 0.5
    sky = spiral * np.pi * (3 - np.sqrt(5)), np.arcsin(1 - spiral / 384)
    timed("FeStat: one frequency, 768 positions", lambda: two_fe(1e-8, *sky))
    for frequency, ra, dec in POINTS:
        target = ["--target-frequency", frequency, "--target-ra", ra, "--target-dec", dec]
        ours = search(folder, "earth", *target)["results"]["earth"]["value"]
        ratios.append(ours / two_fe(frequency, ra, dec))
    return ratios


def compare_fp(folder: Path, model: tuple[Any, ...]) -> list[float]:
    """Returns the ratios of cwswarm's maximum to fastfp's, over the same frequencies."""
    pulsars, array, noise = model
    best, frequencies = search_band(folder, "fp")
    plain = timed("FpStat: preparing", lambda: FpStat(pulsars, noise, pta=array), repeats=1)
    timed("FpStat: one frequency", lambda: plain.compute_Fp(best["frequency_hz"]))

    peer = FastFp(pulsars, array)
    matrices = timed(
        "fastfp: preparing", lambda: jax.device_put(get_mats_fp(array, noise)), repeats=1
    )
    over_band = jax.vmap(peer.calculate_Fp, in_axes=(0, None, None, None))
    for chosen in (frequencies[::8], frequencies):

        def two_fp(chosen: np.ndarray = chosen) -> np.ndarray:
            return 2 * np.asarray(over_band(chosen, *matrices))

        timed(f"fastfp: {len(chosen)} frequencies, with compiling", two_fp, repeats=1)
        values = timed(f"fastfp: {len(chosen)} frequencies, compiled", two_fp)
    return [best["value"] / values.max()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="EPTA_DIR")
    parser.add_argument("--blas-threads", type=int, default=1, help="more seldom help the peers")
    parser.add_argument("--only", choices=["fe", "fp"])
    options = parser.parse_args()
    threadpool_limits(options.blas_threads)
    for pool in threadpool_info():
        print(*map(pool.get, ["internal_api", "version", "architecture", "num_threads"]))

    print("\n| Work | Wall time in s | CPU time in s |\n| --- | --- | --- |")
    model = timed("enterprise: reading and modelling", lambda: read_array(options.folder), 1)
    differences = {
        name: np.abs(np.array(compare(options.folder, model)) - 1).max()
        for name, compare in {"fe": compare_fe, "fp": compare_fp}.items()
        if options.only in (None, name)
    }
    for name, difference in differences.items():
        print(f"\nThe largest relative difference in 2{name.title()} is {difference:.1e}")
    if not max(differences.values()) <= TOLERANCE:
        sys.exit(f"They disagree by more than {TOLERANCE}")


if __name__ == "__main__":
    main()
