"""Times log_likelihood from Python beside C++, and a change of one pulsar's noise.

Usage: python3 benchmarks/likelihood.py EPTA_FOLDER [PROGRAM]. It needs the Python package.
"""

import subprocess
import sys
import tempfile
import time

import numpy as np

import cwswarm

POINTS = 100_000


def seconds_in_cpp(program: str, *words: str) -> list[float]:
    return [float(word) for word in subprocess.check_output([program, *words]).split()]


def main(folder: str, program: str = "build/bin/likelihood_benchmark") -> None:
    uniform = np.random.default_rng(1).uniform
    sources = {
        "ra_rad": uniform(0, 2 * np.pi, POINTS),
        "dec_rad": np.arcsin(uniform(-1, 1, POINTS)),
        "frequency_hz": uniform(4e-9, 2.5e-8, POINTS),
        "h0": 10 ** uniform(-15, -14, POINTS),
        "chirp_mass_msun": 10 ** uniform(8, 9.3, POINTS),
        "cos_inclination": uniform(-1, 1, POINTS),
        "psi_rad": uniform(0, np.pi, POINTS),
        "phi0_rad": uniform(0, 2 * np.pi, POINTS),
    }
    analysis = cwswarm.Analysis(folder, noise_model="stated", fmax="30nHz")
    for model, left_out in [("steady", "chirp_mass_msun"), ("evolving", None)]:
        columns = {name: values for name, values in sources.items() if name != left_out}
        analysis.log_likelihood(model, **{name: values[0] for name, values in columns.items()})
        start_s = time.process_time()
        analysis.log_likelihood(model, per_pulsar=False, **columns)
        python_s = time.process_time() - start_s
        with tempfile.NamedTemporaryFile() as file:
            np.concatenate(list(columns.values())).tofile(file.name)
            (cpp_s,) = seconds_in_cpp(program, "points", folder, model, file.name)
        print(f"{POINTS} {model} sources: {python_s:.3g} s from Python, {cpp_s:.3g} s in C++")
    for fmax_hz in [1e-8, 1e-7]:
        update_s, anew_s = seconds_in_cpp(program, "noise", folder, str(fmax_hz))
        print(
            f"new red noise, up to {1e9 * fmax_hz:g} nHz: {1e3 * update_s:.3g} ms for one pulsar, "
            f"{1e3 * anew_s:.3g} ms anew"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
