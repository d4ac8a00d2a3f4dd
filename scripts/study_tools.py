"""What the scripts of statistical studies share."""

import argparse
import os
import shlex
import subprocess
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

Rows = dict[str, np.ndarray]
Table = Iterator[list[str]]

CHIRP = "--source random --waveform chirp --random-distances --random-phases"
NARROW = "--fmin 5nHz --fmax 20nHz"
WIDE = "--fmin 1nHz --fmax 100nHz"
FALSE_ALARM = 0.01


@dataclass
class Study:
    folder: Path
    scale: float
    quick: bool
    data: Path | None

    def count(self, usual: int) -> int:
        return 2 if self.quick else max(2, round(usual * self.scale))

    def arrays(self) -> dict[str, str]:
        arrays = {"ipta12": "--array ipta12"}
        if self.data:
            path = shlex.quote(str(self.data))
            arrays[self.data.name] = (
                f"--data {path} --noise-model stated --common-amplitude 2.4e-15"
            )
        return arrays

    def call(self, command: str) -> str:
        built = Path(__file__).resolve().parents[1] / "build/bin/cwswarm"
        program = os.environ.get("CWSWARM", str(built) if built.exists() else "cwswarm")
        words = [*shlex.split(os.environ.get("CWSWARM_LAUNCHER", "")), program]
        quiet = [] if command.startswith(("simulate", "plot", "report")) else ["--quiet"]
        done = subprocess.run(
            [*words, *shlex.split(command), *quiet, "--json"],
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        if done.returncode != 0:
            raise SystemExit(f"cwswarm {command}\n{done.stderr}")
        return done.stdout

    def run(self, name: str, command: str) -> Rows:
        """Every column of the campaign."""
        self.call(f"{command} --out {name}.h5")
        rows: Rows = {}
        with h5py.File(self.folder / f"{name}.h5") as file:
            names: list[str] = []
            file.visit(names.append)
            for path in names:
                is_column = path.startswith(("jobs/", "truth/", "results/"))
                if is_column and isinstance(file[path], h5py.Dataset):
                    rows[path] = file[path][()]
        return rows

    def thresholds(self, name: str, search: str, sets: int) -> dict[str, float]:
        rows = self.run(name, f"calibrate {search} --realizations {self.count(sets)}")
        return {
            path.split("/")[1]: float(np.quantile(values, 1 - FALSE_ALARM))
            for path, values in rows.items()
            if path.endswith("/value")
        }


def percent(flags: np.ndarray) -> str:
    return f"{100 * flags.mean():.0f}%"


def run_parts(description: str, listed: Sequence[Callable[[Study], Table]], folder: Path) -> None:
    parts = {part.__name__: part for part in listed}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--folder", type=Path, default=folder)
    parser.add_argument("--scale", type=float, default=1, help="multiplies every sample size")
    parser.add_argument("--quick", action="store_true", help="two jobs of a few cases")
    parser.add_argument("--data", type=Path, help="a real data set, for the parts that use one")
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    study = Study(given.folder, given.scale, given.quick, given.data and given.data.resolve())
    for name in given.parts:
        print(f"\n{parts[name].__doc__}\n")
        for number, cells in enumerate(parts[name](study)):
            print(f"| {' | '.join(cells)} |", flush=True)
            if number == 0:
                print("| --- " * len(cells) + "|")
