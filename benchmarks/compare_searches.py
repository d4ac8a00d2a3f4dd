"""Times the steady searches against an older program, and counts how often each finds the maximum.

Both search the same sets on one core, in turn. A time is CPU time for one set, less that of
starting and preparing the data. The maximum is the highest value of the two and of a heavier
search, and a search reaches it if it comes within 0.1% and within 0.5.
"""

from __future__ import annotations

import argparse
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

PROJECT = Path(__file__).resolve().parents[1]
EPTA = "--data epta --common-amplitude 2.4e-15 --negative-gamma keep"
LOW_BAND = f"{EPTA} --fmax 100nHz"
SCRAMBLES = f"calibrate {LOW_BAND} --null-method sky-scramble"
TEN_PULSARS = (
    "J0030+0451,J0613-0200,J1012+5307,J1022+1001,J1600-3053,"
    "J1640+2224,J1713+0747,J1744-1134,J1909-3744,J1918-0642"
)


@dataclass(frozen=True)
class Case:
    command: str
    statistics: str
    sets: int


CASES = {
    "epta-marginal": Case(f"calibrate {LOW_BAND}", "marginal", 400),
    "epta-full": Case(f"calibrate {LOW_BAND}", "full", 1500),
    "ipta12-marginal": Case("calibrate --array ipta12", "marginal", 3000),
    "120-full": Case("calibrate --array 120.csv", "full", 150),
    "120-marginal": Case("calibrate --array 120.csv", "marginal", 80),
    "scramble": Case(SCRAMBLES, "full,earth", 200),
    "scramble-marginal": Case(SCRAMBLES, "marginal", 80),
    "ipta12-full": Case("calibrate --array ipta12", "full", 5000),
    "ipta12-earth": Case("calibrate --array ipta12", "earth", 2000),
    "ipta12-loud": Case("localize --array ipta12 --snr 30", "full,marginal", 2000),
    "ipta30-full": Case("calibrate --array ipta30", "full", 600),
    "120-loud": Case("localize --array 120.csv --snr 20", "full,marginal", 60),
    "epta-earth": Case(f"calibrate {LOW_BAND}", "earth", 1000),
    "epta-loud": Case(f"localize {LOW_BAND} --snr 15", "full,marginal", 400),
    "epta-wide": Case(f"calibrate {EPTA}", "full,marginal", 100),
    "epta-ten": Case(f"calibrate {LOW_BAND} --pulsars {TEN_PULSARS}", "full,marginal", 600),
}


def write_random_array(path: Path, count: int) -> None:
    """Isotropic, with noise levels from 100 ns to 1 us."""
    uniform = np.random.default_rng(count).uniform
    rows = [
        f"P{j},{uniform(0, 2 * np.pi)},{np.arcsin(uniform(-1, 1))},1,{10 ** uniform(2, 3)}"
        for j in range(count)
    ]
    path.write_text("\n".join(["name,ra_rad,dec_rad,distance_kpc,rms_ns", *rows]))


def search(program: Path, case: Case, options: str, work: Path) -> tuple[np.ndarray, float]:
    """Returns the values by statistic and set, and the CPU seconds."""
    result = work / "result.h5"
    result.unlink(missing_ok=True)
    words = f"{case.command} --statistic {case.statistics} {options} --quiet --out {result.name}"
    # Programs that know no noise models have the stated one, without a correlation.
    if b"--noise-model" in subprocess.check_output([program, "calibrate", "--help"]):
        words += " --noise-model stated --common-correlation none"
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([program, *words.split()], cwd=work, check=True, capture_output=True)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    with h5py.File(result, "r") as file:
        values = [file[f"results/{name}/value"][()] for name in case.statistics.split(",")]
    return np.array(values), seconds


def measure(case: Case, options: argparse.Namespace, work: Path) -> str:
    programs = [options.old.resolve(), options.new.resolve()]
    heavy = programs[0 if options.heavy_by_old else 1]
    sets = max(2, round(case.sets * options.share / options.rounds))
    seconds = np.zeros(2)
    missed = np.zeros((2, len(case.statistics.split(","))), dtype=int)
    for seed in range(1, options.rounds + 1):
        chosen = f"--seed {seed} --realizations {sets}"
        found = []
        for n, program in enumerate(programs):
            values, whole = search(program, case, chosen, work)
            seconds[n] += whole - search(program, case, "--realizations 1", work)[1]
            found.append(values)
        best = np.max(found, axis=0)
        if options.effort > 0:
            heavier = search(heavy, case, f"{chosen} --effort {options.effort}", work)[0]
            best = np.maximum(best, heavier)
        missed += np.sum(np.array(found) < best - np.minimum(0.5, 1e-3 * best), axis=2)
    old_ms, new_ms = 1e3 * seconds / (options.rounds * (sets - 1))
    old_misses, new_misses = (", ".join(map(str, counts)) for counts in missed)
    times = f"{old_ms:.3g} | {new_ms:.3g} | {old_ms / new_ms:.2f}"
    return f"{case.statistics} | {times} | {old_misses} | {new_misses} | {options.rounds * sets}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, metavar="OLD_PROGRAM")
    parser.add_argument("epta", type=Path, metavar="EPTA_DIR")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=" ".join(CASES))
    parser.add_argument("--new", type=Path, default=PROJECT / "build" / "bin" / "cwswarm")
    parser.add_argument("--share", type=float, default=1, help="scales the number of sets")
    parser.add_argument("--rounds", type=int, default=2, help="more even out a machine's drift")
    parser.add_argument("--effort", type=float, default=4, help="of the heavier search; 0 for none")
    parser.add_argument("--heavy-by-old", action="store_true", help="the old program runs it")
    options = parser.parse_intermixed_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)}; the cases are {' '.join(CASES)}")

    print("| case | statistics | old ms | new ms | ratio | old misses | new misses | sets |")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        (work / "epta").symlink_to(options.epta.resolve())
        write_random_array(work / "120.csv", 120)
        for name in options.cases or CASES:
            print(f"| {name} | {measure(CASES[name], options, work)} |", flush=True)


if __name__ == "__main__":
    main()
