"""What the result file's checksums cost and catch: checksums.py CWSWARM [REALIZATIONS [FLIPS]]

Runs the main job, then flips single seeded bits anywhere in its rows, checksums and done marks.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import h5py


def cpu_seconds(*command: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def places_of_rows(path: Path) -> list[range]:
    with h5py.File(path) as file:
        names = [f"jobs/{name}" for name in file["jobs"]] + list(file["campaign/columns"].asstr())
        ids = [file[name].id for name in [*names, "checksums/rows"] if name in file]
        return [range(i.get_offset(), i.get_offset() + i.get_storage_size()) for i in ids]


def flip(path: Path, byte: int, bit: int) -> None:
    with path.open("r+b") as file:
        file.seek(byte)
        value = file.read(1)[0]
        file.seek(byte)
        file.write(bytes([value ^ 1 << bit]))


def outcomes_of_flips(cwswarm: str, path: Path, flips: int) -> Counter[str]:
    def report() -> subprocess.CompletedProcess[str]:
        command = [cwswarm, "report", str(path), "--json"]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    intact, places, chance = report(), places_of_rows(path), random.Random(1)
    outcomes: Counter[str] = Counter()
    for _ in range(flips):
        byte, bit = chance.choice(chance.choice(places)), chance.randrange(8)
        flip(path, byte, bit)
        seen = report()
        flip(path, byte, bit)
        if seen.returncode != 0:
            outcomes["refused"] += 1
        elif "damaged" in seen.stderr:
            lost = json.loads(intact.stdout)["finished"] - json.loads(seen.stdout)["finished"]
            outcomes[f"named, with {lost} left out"] += 1
        else:
            outcomes["unnoticed" if seen.stdout == intact.stdout else "SILENTLY WRONG"] += 1
    return outcomes


def main(cwswarm: str, realizations: str = "10000", flips: str = "1000") -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "null.h5")
        job = ("calibrate", "--array", "ipta12", "--realizations", realizations)
        run_s = cpu_seconds(cwswarm, *job, "--out", path)
        # A run makes each checksum once and checks it once. So does a merge, and more.
        merge = (cwswarm, "merge", path, "--out", Path(folder, "copy.h5"))
        start_s = min(cpu_seconds(cwswarm, "--version") for _ in range(5))
        merge_s = min(cpu_seconds(*merge) for _ in range(5)) - start_s
        print(f"The job: {run_s:.1f} s of CPU. Checksums: under {100 * merge_s / run_s:.2f}%.")
        for outcome, count in outcomes_of_flips(cwswarm, path, int(flips)).items():
            print(f"{count} flips: {outcome}")


if __name__ == "__main__":
    main(*sys.argv[1:])
