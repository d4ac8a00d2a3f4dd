"""Samples one small data set with enterprise and PTMCMCSampler, and compares cwswarm's posterior.

Usage: python3 benchmarks/compare_ptmcmc.py FOLDER STEPS
FOLDER is reference/evidence/steady, or another with the same columns. It needs
enterprise-pulsar, enterprise-extensions, PTMCMCSampler, emcee, threadpoolctl and setuptools<80.
"""

import contextlib
import csv
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import h5py
import numpy as np
from emcee.autocorr import integrated_time
from enterprise.signals import (
    deterministic_signals,
    gp_signals,
    parameter,
    signal_base,
    white_signals,
)
from enterprise_extensions.deterministic import cw_delay
from PTMCMCSampler.PTMCMCSampler import PTSampler
from threadpoolctl import threadpool_limits

PROGRAM = os.environ.get("CWSWARM", str(Path(__file__).parents[1] / "build" / "bin" / "cwswarm"))
BAND_HZ, H0, MASS_MSUN = (5e-9, 4e-8), (1e-15, 3e-14), (3e8, 3e9)
# The peer's parameters, and the same from cwswarm's samples.
COMPARED = {
    "gwphi": lambda s: s["ra_rad"],
    "cos_gwtheta": lambda s: np.sin(s["dec_rad"]),
    "log10_fgw": lambda s: np.log10(s["frequency_hz"]),
    "log10_h": lambda s: np.log10(s["h0"]),
    "log10_mc": lambda s: np.log10(s["chirp_mass_msun"]),
    "cos_inc": lambda s: s["cos_inclination"],
}


def read_pulsar(folder: Path, row: dict[str, str]) -> Any:
    mjd, residuals, errors = np.loadtxt(folder / f"{row['name']}.csv", delimiter=",", skiprows=1).T
    ra, dec = float(row["ra_rad"]), float(row["dec_rad"])
    return SimpleNamespace(
        name=row["name"],
        toas=mjd * 86400,
        residuals=residuals * 1e-6,
        toaerrs=errors * 1e-6,
        Mmat=np.vander((mjd - mjd.mean()) / 1000, 3),
        pos=np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]),
        pdist=(float(row["distance_kpc"]), float(row["distance_error_kpc"])),
    )


def peer_model(folder: Path) -> Any:
    with open(folder / "pulsars.csv") as file:
        pulsars = [read_pulsar(folder, row) for row in csv.DictReader(file)]
    ranges = {
        "gwphi": (0, 2 * np.pi),
        "cos_gwtheta": (-1, 1),
        "log10_fgw": np.log10(BAND_HZ),
        "log10_h": np.log10(H0),
        "log10_mc": np.log10(MASS_MSUN),
        "cos_inc": (-1, 1),
        "psi": (0, np.pi),
        "phase0": (0, 2 * np.pi),
    }
    wave = cw_delay(
        **{name: parameter.Uniform(*map(float, ends))(name) for name, ends in ranges.items()},
        p_dist=parameter.Normal(0, 1),
        p_phase=parameter.Uniform(0, 2 * np.pi),
        psrTerm=True,
        evolve=True,
        tref=min(pulsar.toas.min() for pulsar in pulsars),
    )
    model = (
        gp_signals.TimingModel(use_svd=True)
        + white_signals.MeasurementNoise(efac=parameter.Constant(1))
        + deterministic_signals.Deterministic(wave, name="cw")
    )
    return signal_base.PTA([model(pulsar) for pulsar in pulsars])


def first_point(array: Any, start: dict[str, float]) -> Any:
    """The parameters that `start` lacks climb to a peak, so that the chain begins in its mode."""
    point = np.array([start.get(one.name, one.sample()) for one in array.params])
    free = [index for index, name in enumerate(array.param_names) if name not in start]
    for index in 100 * free:
        trial = point.copy()
        trial[index] = array.params[index].sample()
        point = max(point, trial, key=lambda x: array.get_lnlikelihood(x) + array.get_lnprior(x))
    return point


def peer_samples(array: Any, first: Any, steps: int, out: str) -> dict[str, Any]:
    def redraw(point: Any, _step: int, _beta: float) -> tuple[Any, float]:
        index, trial = np.random.randint(len(point)), point.copy()
        prior = array.params[index]
        trial[index] = prior.sample()
        return trial, prior.get_logpdf(point[index]) - prior.get_logpdf(trial[index])

    sampler = PTSampler(
        len(first),
        array.get_lnlikelihood,
        array.get_lnprior,
        1e-4 * np.eye(len(first)),
        outDir=out,
        seed=1,
    )
    sampler.addProposalToCycle(redraw, 30)
    with contextlib.redirect_stdout(io.StringIO()):
        sampler.sample(first, steps, SCAMweight=30, AMweight=15, DEweight=50)
    chain = np.loadtxt(f"{out}/chain_1.txt")
    return dict(zip(array.param_names, chain[len(chain) // 5 :].T))


def main(folder: Path, steps: int, scratch: str) -> None:
    options = f"--timing-model quadratic --fmin {BAND_HZ[0]} --fmax {BAND_HZ[1]} --quiet --json "
    options += f"--prior-h0 {H0[0]},{H0[1]} --prior-chirp-mass {MASS_MSUN[0]},{MASS_MSUN[1]}"
    options += " --noise-model stated"
    command = [PROGRAM, "posterior", str(folder), *options.split(), "--out", f"{scratch}/ours.h5"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    our_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    with h5py.File(f"{scratch}/ours.h5") as file:
        samples = {name: values[()] for name, values in file["samples"].items()}
    ours = {name: convert(samples) for name, convert in COMPARED.items()}

    # The peer starts at one of our samples, which spares it the search.
    np.random.seed(1)
    array = peer_model(folder)
    first = first_point(array, {name: values[0] for name, values in ours.items()})
    start = time.process_time()
    theirs = peer_samples(array, first, steps, scratch)
    their_s = time.process_time() - start
    print("parameter: mean and scatter of cwswarm; of the peer; its effective samples; difference")
    counts = []
    for name, own in ours.items():
        peer = theirs[name]
        counts.append(len(peer) / integrated_time(peer, quiet=True)[0])
        error = own.std() * np.sqrt(1 / counts[-1] + 1 / report["effective_samples"])
        print(
            f"{name:12} {own.mean():8.3f} {own.std():6.3f}; {peer.mean():8.3f} {peer.std():6.3f}; "
            f"{counts[-1]:5.0f}; {(peer.mean() - own.mean()) / error:+.1f} sigma"
        )
    their_count = 1 / np.mean(1 / np.array(counts))
    print(f"cwswarm: {report['effective_samples']:.0f} effective samples in {our_s:.1f} s of CPU")
    print(f"the peer: {their_count:.0f} in {their_s:.0f} s")
    print(f"ratio of speeds: {report['effective_samples'] / our_s * their_s / their_count:.0f}")


if __name__ == "__main__":
    # Idle BLAS threads spin, which would count as the peer's CPU time.
    threadpool_limits(1)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), int(float(sys.argv[2])), temporary)
