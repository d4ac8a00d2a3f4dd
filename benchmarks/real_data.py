"""Times real data: EPTA DR2, and synthetic arrays of up to 700,000 arrival times.

Usage: python3 benchmarks/real_data.py EPTA_FOLDER [RANKS]. It needs numpy and pyarrow.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.feather

PROGRAM = os.environ.get("CWSWARM", str(Path(__file__).parents[1] / "build" / "bin" / "cwswarm"))
BAND = ["--fmin", "1nHz", "--fmax", "100nHz", "--noise-model", "stated"]
DAY = 86400.0
YEAR = 365.25 * DAY


@dataclass
class Cost:
    wall_s: float
    cpu_s: float
    largest_rank_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:7.2f} s wall {self.cpu_s:7.2f} s CPU {self.largest_rank_mb:6.0f} MB"


def measure(ranks: int, *arguments: str) -> Cost:
    launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([*launcher, PROGRAM, *arguments], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            log.seek(0)
            sys.exit(log.read())
    return Cost(
        time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    )


def write_pulsar(folder: Path, index: int, rows: int) -> None:
    """Like NANOGrav's: 16 years, 25 channels an epoch, ECORR, red noise, 120 timing columns."""
    random = np.random.default_rng(index)
    epochs = np.sort(random.uniform(0, 16 * YEAR, rows // 25))
    times = np.repeat(epochs, 25)
    radio = random.uniform(700, 2000, times.size)
    errors = random.uniform(3e-7, 3e-6, times.size)
    jitter = np.repeat(1e-7 * random.normal(size=epochs.size), 25)
    columns = {
        "toas": 53000 * DAY + times,
        "toaerrs": errors,
        "residuals": errors * random.normal(size=times.size) + jitter,
        "freqs": radio,
        "backend_flags": np.full(times.size, "L"),
    }
    years = times / YEAR
    design = [years**power for power in range(3)]
    design += [wave(2 * np.pi * k * years) for k in (1, 2) for wave in (np.cos, np.sin)]
    design += [(np.floor(years / 16 * 113) == k) / radio**2 for k in range(113)]
    columns |= {f"Mmat_{k}": column for k, column in enumerate(design)}
    direction = random.normal(size=3)
    metadata = {
        "name": f"P{index}",
        "pos": list(direction / np.linalg.norm(direction)),
        "noisedict": {"L_log10_ecorr": -7, "rn_log10_A": -14.5, "rn_gamma": 4},
    }
    table = pyarrow.table(columns, metadata={"json": json.dumps(metadata)})
    pyarrow.feather.write_feather(table, str(folder / f"P{index}.feather"))


def realization_ms(epta: str, scratch: Path, *options: str) -> float:
    """CPU time of one more realization, without the preparation."""
    job = ["calibrate", "--data", epta, *BAND, *options, "--out", str(scratch / "null.h5")]
    few, many = (measure(1, *job, "--overwrite", "--realizations", n) for n in ("1", "1001"))
    return many.cpu_s - few.cpu_s


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    epta = sys.argv[1]
    ranks = int(sys.argv[2]) if len(sys.argv) == 3 else 2
    print(f"{ranks} ranks; memory is that of the largest")
    print(f"EPTA DR2, 1 to 100 nHz:       {measure(ranks, 'search', epta, *BAND)}")
    print(f"EPTA DR2, default band:       {measure(ranks, 'search', epta, *BAND[4:])}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for statistics in ("fp", "full,earth"):
            cost_ms = realization_ms(epta, scratch, "--statistic", statistics)
            print(f"a realization of {statistics + ':':12} {cost_ms:7.2f} ms CPU")
        (scratch / "set").mkdir()
        for rows in (2500, 5000, 10000):
            for index in range(70):
                write_pulsar(scratch / "set", index, rows)
            cost = measure(ranks, "search", str(scratch / "set"), *BAND)
            print(f"70 pulsars, {70 * rows:7,} times:    {cost}", flush=True)


if __name__ == "__main__":
    main()
