#!/usr/bin/env python3
"""The studies of evolving and eccentric binaries in docs/evolving.md, as Markdown tables.

Result files stay in the folder: run it again to resume, or with a larger --scale to extend.
CWSWARM names the program, and CWSWARM_LAUNCHER what starts it, such as "mpirun -np 4".
"""

import json
import resource
from pathlib import Path

import numpy as np
from study_tools import CHIRP, NARROW, WIDE, Rows, Study, Table, percent, run_parts


def offsets_deg(rows: Rows, statistic: str) -> np.ndarray:
    ra, dec = (rows[f"results/{statistic}/{key}_rad"] for key in ("ra", "dec"))
    true_ra, true_dec = rows["truth/ra_rad"], rows["truth/dec_rad"]
    cosine = np.sin(dec) * np.sin(true_dec) + np.cos(dec) * np.cos(true_dec) * np.cos(ra - true_ra)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def location(study: Study) -> Table:
    """Random sources at 10 nHz: the median offset, and the share beyond 20 degrees."""
    yield ["S/N", "Chirp mass", "Sources", "`marginal`", "`evolving`", "Error of the mass"]
    for snr in (100,) if study.quick else (30, 100):
        for mass in ("0", "1e9", "3e9"):
            count = study.count(200)
            rows = study.run(
                f"location-{snr}-{mass}",
                f"localize {CHIRP} {NARROW} --statistic marginal,evolving --snr {snr} "
                f"--chirp-mass {mass} --realizations {count}",
            )
            offsets = [offsets_deg(rows, name) for name in ("marginal", "evolving")]
            found = rows["results/evolving/chirp_mass_msun"]
            error = f"{np.median(abs(found / float(mass) - 1)):.1%}" if float(mass) else ""
            cells = [f"{np.median(one):.1f}°, {np.mean(one > 20):.1%}" for one in offsets]
            yield [str(snr), mass, str(count), *cells, error]


def detection(study: Study) -> Table:
    """Random sources at 10 nHz and S/N 7, detected at a false-alarm probability of 0.01."""
    search = f"{NARROW} --statistic marginal,evolving"
    levels = study.thresholds("detection-noise", search, 2000)
    yield ["Chirp mass", "Realizations", "`marginal`", "`evolving`", "Lead, in points"]
    names = ("marginal", "evolving")
    yield ["threshold", str(study.count(2000)), *(f"{levels[name]:.1f}" for name in names), ""]
    for mass in ("0", "1e10") if study.quick else ("0", "1e9", "3e9", "1e10"):
        count = study.count(500)
        rows = study.run(
            f"detection-{mass}",
            f"localize {CHIRP} {search} --snr 7 --chirp-mass {mass} --seed 2 "
            f"--realizations {count}",
        )
        steady, evolving = (rows[f"results/{name}/value"] > levels[name] for name in names)
        lead = 100 * (evolving.astype(float) - steady)
        spread = lead.std() / np.sqrt(count)
        yield [
            mass,
            str(count),
            percent(steady),
            percent(evolving),
            f"{lead.mean():+.1f} ± {spread:.1f}",
        ]


def maxima(study: Study) -> Table:
    """Searches of 1 to 100 nHz that reach the value at the truth, and that of --effort 10."""
    sources = [("3", "5e9"), ("6", "2e9"), ("10", "1e9"), ("10", "1e10"), ("20", "0")]
    sources += [("30", "6e8"), ("40", "8e9"), ("60", "2e8"), ("80", "3e9"), ("99", "1e9")]
    yield ["Array", "S/N", "Reach the truth", "Reach `--effort 10`, within 0.05"]
    for name, array in study.arrays().items():
        usual, harder = (10, 3) if name == "ipta12" else (4, 1)
        for snr in (8,) if study.quick else (8, 20, 100):
            at_truth: list[bool] = []
            at_best: list[bool] = []
            for seed, (frequency, mass) in enumerate(sources[2:3] if study.quick else sources):
                stem = f"maxima-{name}-{snr}-{seed}"
                command = (
                    f"localize {array} {CHIRP} {WIDE} --statistic evolving --snr {snr} "
                    f"--frequency {frequency}nHz --chirp-mass {mass} --seed {1000 * snr + seed}"
                )
                rows = study.run(stem, f"{command} --realizations {study.count(usual)}")
                found = rows["results/evolving/value"]
                at_truth += list(found >= rows["results/evolving/value_at_truth"])
                count = max(1, round(harder * study.count(usual) / usual))
                rows = study.run(f"{stem}-10", f"{command} --effort 10 --realizations {count}")
                at_best += list(found[:count] >= rows["results/evolving/value"] - 0.05)
            yield [name, str(snr), *(f"{sum(one)} of {len(one)}" for one in (at_truth, at_best))]


def commonest_harmonic(rows: Rows, statistic: str) -> str:
    """Of the radial frequency at the first epoch. The circular wave is the second."""
    ratio = 2 * rows[f"results/{statistic}/frequency_hz"] / rows["truth/frequency_hz"]
    harmonics, counts = np.unique(np.round(ratio).astype(int), return_counts=True)
    return f"{harmonics[counts.argmax()]} ({counts.max() / counts.sum():.0%})"


def eccentricity(study: Study) -> Table:
    """Of marginal / evolving / earth: the share detected at S/N 8, and where S/N 30 lands."""
    names = ("marginal", "evolving", "earth")
    search = f"--fmax 100nHz --statistic {','.join(names)}"
    levels = study.thresholds("eccentricity-noise", search, 1000)
    yield ["nHz", "Chirp mass", "e", "Detected (%)", "Median offset (°)", "Commonest harmonic"]
    binaries = [(nhz, mass) for nhz in ("5", "20") for mass in ("1e9", "3e9")]
    for seed, (nhz, mass) in enumerate(binaries[:1] if study.quick else binaries, start=2):
        for e in ("0", "0.8") if study.quick else ("0", "0.1", "0.3", "0.5", "0.8"):
            faint, loud = (
                study.run(
                    f"eccentricity-{nhz}-{mass}-{e}-{snr}",
                    f"localize --source random --random-distances {search} --frequency {nhz}nHz "
                    f"--chirp-mass {mass} --eccentricity {e} --snr {snr} --seed {seed} "
                    f"--realizations {study.count(count)}",
                )
                for snr, count in ((8, 100), (30, 50))
            )
            columns = (
                [percent(faint[f"results/{name}/value"] > levels[name])[:-1] for name in names],
                [f"{np.median(offsets_deg(loud, name)):.0f}" for name in names],
                [commonest_harmonic(loud, name) for name in names],
            )
            yield [nhz, mass, e, *(" / ".join(cells) for cells in columns)]


def time(study: Study) -> Table:
    """CPU time for one realization of noise, from 1 to 100 nHz, less that of the first."""

    def cpu_s(command: str) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert json.loads(study.call(f"{command} --out time.h5 --overwrite"))["finished"] > 0
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    yield ["Array", "Realizations", "The first, with set-up", "Each of the others"]
    for name, array in study.arrays().items():
        count = study.count(200 if name == "ipta12" else 20)
        command = f"calibrate {array} {WIDE} --statistic evolving --realizations"
        first_s = cpu_s(f"{command} 1")
        each_s = (cpu_s(f"{command} {count + 1}") - first_s) / count
        yield [name, str(count), f"{first_s:.1f} s", f"{1e3 * each_s:.0f} ms"]


if __name__ == "__main__":
    parts = (location, detection, maxima, eccentricity, time)
    run_parts(__doc__, parts, Path("evolving-results"))
