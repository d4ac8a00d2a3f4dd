#!/usr/bin/env python3
"""The studies of Bayes factors and posteriors in docs/posterior.md, as Markdown tables.

Result files stay in the folder: run it again to resume, or with a larger --scale to extend.
CWSWARM names the program, and CWSWARM_LAUNCHER what starts it, such as "mpirun -np 4".
"""

import json
import resource
import shlex
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import Any

import h5py
import numpy as np
from scipy import stats
from study_tools import CHIRP, FALSE_ALARM, NARROW, WIDE, Study, Table, percent, run_parts

STRIPS = "--fmin 9nHz --fmax 11.5nHz"
# On ipta12 these give a median S/N of 15, and S/N of mostly 5 to 10.
LOUD_PRIOR = "--prior-h0 1.5e-15,6e-15"
FAINT_PRIOR = "--prior-h0 1e-15,2.2e-15"
EFFORTS = {"steady": 1, "evolving": 0.25}  # where one data set is sampled many times
TENTH_OF_A_REDUCED_WAVELENGTH_KPC = 1.546e-5  # at 10 nHz


def models(study: Study) -> tuple[str, ...]:
    return ("steady",) if study.quick else ("steady", "evolving")


def posterior(study: Study, name: str, options: str) -> Any:
    """Its report, which is kept in place of the much larger result file."""
    kept = study.folder / f"{name}.json"
    if not kept.exists():
        kept.write_text(study.call(f"posterior {options}"))
    return json.loads(kept.read_text())


def simulated(study: Study, name: str, model: str, snr: int, options: str = "") -> str:
    mass = "1e9" if model == "evolving" else "0"
    source = f"--snr {snr} --chirp-mass {mass} --waveform chirp --random-distances" if snr else ""
    study.call(f"simulate {source} {options} --out {name} --overwrite")
    return name


def array_with_known_distances(study: Study, known: int) -> str:
    """ipta12, with those of its most precise pulsars known to a tenth of a reduced wavelength."""
    study.call("calibrate --statistic fp --realizations 1 --out array.h5")
    with h5py.File(study.folder / "array.h5") as file:
        names = file["array/names"].asstr()[()]
        ra, dec, kpc, rms = (
            file[f"array/{key}"][()] for key in ("ra_rad", "dec_rad", "distance_kpc", "rms_s")
        )
    errors = 0.2 * kpc
    errors[np.argsort(rms, kind="stable")[:known]] = TENTH_OF_A_REDUCED_WAVELENGTH_KPC
    lines = ["name,ra_rad,dec_rad,distance_kpc,distance_error_kpc,rms_s"]
    lines += [",".join(map(str, row)) for row in zip(names, ra, dec, kpc, errors, rms)]
    (study.folder / f"known-{known}.csv").write_text("\n".join(lines) + "\n")
    return f"--array known-{known}.csv"


def error(study: Study) -> Table:
    """One data set under many seeds: scatters, and in brackets the errors that are stated."""
    yield ["Model", "S/N", "Seeds", "ln B", "Its scatter", "That of the limit", "Effective samples"]
    for model in models(study):
        for snr in (8,) if study.quick else (0, 8, 30, 100):
            data = simulated(study, f"error-{model}-{snr}", model, snr)
            options = f"{data} {STRIPS} --model {model} --effort {EFFORTS[model]}"
            found = [
                posterior(study, f"{data}-{seed}", f"{options} --seed {seed}")
                for seed in range(study.count(50))
            ]
            values, errors, limits, limit_errors, samples = (
                np.array([one[key] for one in found])
                for key in (
                    *("log_bayes_factor", "log_bayes_error"),
                    *("h0_upper_limit", "h0_upper_limit_relative_error", "effective_samples"),
                )
            )
            yield [
                *(model, str(snr), str(len(found)), f"{values.mean():.2f}"),
                f"{values.std(ddof=1):.3f} ({np.sqrt(np.mean(errors**2)):.3f})",
                f"{np.log(limits).std(ddof=1):.1%} ({np.sqrt(np.mean(limit_errors**2)):.1%})",
                f"{np.median(samples):.0f}",
            ]


def quantiles(study: Study) -> Table:
    """Sources from the prior: the least p-value that a parameter's quantiles are uniform."""
    yield ["Array", "Model", "Sources", "Median S/N", "Tests", "Least p", "Allowing for all"]
    arrays = [("ipta12", f"--array ipta12 {LOUD_PRIOR}", 400)]
    if study.data:
        real = study.arrays()[study.data.name]
        arrays.append((study.data.name, f"{real} --prior-h0 1.4e-14,5.6e-14", 100))
    known = array_with_known_distances(study, 2)
    arrays.append(("two distances known", f"{known} {LOUD_PRIOR}", 100))
    for number, (name, array, count) in enumerate(arrays):
        for model in models(study):
            rows = study.run(
                f"quantiles-{number}-{model}",
                f"localize {array} {STRIPS} --source prior --model {model} --statistic bayes "
                f"--realizations {study.count(count)}",
            )
            tests = [
                stats.kstest(one, "uniform").pvalue for one in rows["results/bayes/quantiles"].T
            ]
            yield [
                *(name, model, str(study.count(count)), f"{np.median(rows['truth/snr']):.0f}"),
                *(str(len(tests)), f"{min(tests):.3f}", f"{min(1, min(tests) * len(tests)):.2f}"),
            ]


def odds(study: Study) -> Table:
    """Sets that hold a source from the prior half of the time: the share that do, by ln B."""
    yield ["Model", "ln B", "Sets", "Hold a source", "Mean of B / (1 + B)"]
    for model in models(study):
        count = study.count(1000)
        rows = study.run(
            f"odds-{model}",
            f"roc {STRIPS} --source prior --model {model} --statistic bayes --seed 3 "
            f"--prior-h0 4e-16,1.6e-15 --noise-sets {count} --realizations {count}",
        )
        values, holds = rows["results/bayes/value"], rows["jobs/case"] == 1
        edges = [-np.inf, -1.5, -0.5, 0.5, 1.5, 3, np.inf]
        for low, high in zip(edges, edges[1:]):
            near = (values >= low) & (values < high)
            if not near.any():
                continue
            expected = 1 / (1 + np.exp(-values[near]))
            spread = np.sqrt(np.sum(expected * (1 - expected))) / near.sum()
            yield [
                *(model, f"{low:g} to {high:g}", str(near.sum()), f"{holds[near].mean():.3f}"),
                f"{expected.mean():.3f} ± {spread:.3f}",
            ]


def detection(study: Study) -> Table:
    """Sources from the prior, from 5 to 20 nHz, detected at a false-alarm probability of 0.01."""
    names = ("bayes", "marginal", "evolving", "full", "earth", "fp")
    yield ["Model", "Sources", "S/N, middle half", *(f"`{name}`" for name in names)]
    for model in models(study):
        rows = study.run(
            f"detection-{model}",
            f"roc {NARROW} --source prior --model {model} {FAINT_PRIOR} --statistic "
            f"{','.join(names)} --noise-sets {study.count(2000)} "
            f"--realizations {study.count(1000)}",
        )
        holds = rows["jobs/case"] == 1
        values = [rows[f"results/{name}/value"] for name in names]
        low, high = np.quantile(rows["truth/snr"][holds], [0.25, 0.75])
        found = [one[holds] > np.quantile(one[~holds], 1 - FALSE_ALARM) for one in values]
        yield [model, str(holds.sum()), f"{low:.1f} to {high:.1f}", *map(percent, found)]


def masses(study: Study) -> Table:
    """The column of `bayes` in the table of detection in docs/evolving.md."""
    search = f"{NARROW} --statistic bayes"
    level = study.thresholds("masses-noise", search, 2000)["bayes"]
    yield ["Chirp mass", "`bayes`"]
    yield ["threshold", f"{level:.2f}"]
    for mass in ("0", "1e9", "3e9", "1e10"):
        rows = study.run(
            f"masses-{mass}",
            f"localize {CHIRP} {search} --snr 7 --chirp-mass {mass} --seed 2 "
            f"--realizations {study.count(500)}",
        )
        yield [mass, percent(rows["results/bayes/value"] > level)]


def distances(study: Study) -> Table:
    """Steady sources, with the most precise pulsars' distances known to 0.015 pc."""
    yield [
        *("S/N", "Known", "90% area (deg²)", "Error of ln B", "Effective samples"),
        *("Dec covered", "Warned"),
    ]
    cases = product(((15, 10), (100, 3)), (0, 1, 2, 3, 4, 6))
    for (snr, sources), known in [((15, 2), 1)] if study.quick else cases:
        array = array_with_known_distances(study, known)
        found, covered = [], 0
        for seed in range(study.count(sources)):
            options = f"{array} --source random --seed {seed}"
            data = simulated(study, f"distances-{snr}-{known}-{seed}", "steady", snr, options)
            found.append(posterior(study, data, f"{data} {STRIPS} --model steady"))
            truth = json.loads((study.folder / data / "truth.json").read_text())
            low, high = found[-1]["parameters"]["dec_rad"]["interval"]
            covered += low <= truth["dec_rad"] <= high
        yield [
            *(str(snr), str(known)),
            f"{np.median([one['sky_map']['area_90_deg2'] for one in found]):.4g}",
            f"{np.median([one['log_bayes_error'] for one in found]):.2f}",
            f"{np.median([one['effective_samples'] for one in found]):.0f}",
            f"{covered} of {len(found)}",
            f"{sum(bool(one['warnings']) for one in found)} of {len(found)}",
        ]


def time(study: Study) -> Table:
    """From 1 to 100 nHz on two threads, reading included. Memory is the most so far."""
    yield ["Data", "Model", "Time", "Memory", "Error of ln B", "Effective samples"]
    cases = [
        (f"ipta12, S/N {snr}", simulated(study, f"time-{model}-{snr}", model, snr), model)
        for model in models(study)
        for snr in (0, 8, 30)
    ]
    if study.data:
        real = f"{shlex.quote(str(study.data))} --noise-model stated --common-amplitude 2.4e-15"
        cases += [(study.data.name, real, model) for model in models(study)]
    for name, data, model in cases:
        start = perf_counter()
        found = json.loads(study.call(f"posterior {data} {WIDE} --model {model} --threads 2"))
        yield [
            *(name, model, f"{perf_counter() - start:.1f} s"),
            f"{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB",
            *(f"{found['log_bayes_error']:.3f}", f"{found['effective_samples']:.0f}"),
        ]
    count, start = study.count(50), perf_counter()
    study.call(
        f"calibrate {WIDE} --statistic bayes --model steady --realizations {count} "
        "--out time.h5 --overwrite"
    )
    yield ["`bayes` on one core", "steady", f"{(perf_counter() - start) / count:.2f} s", "", "", ""]


if __name__ == "__main__":
    parts = (error, quantiles, odds, detection, masses, distances, time)
    run_parts(__doc__, parts, Path("posterior-results"))
