"""Times a pulsar by running tempo2."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .par_file import as_text, without
from .selection import site_name
from .text import PathLike
from .tim_file import DAY_S, as_tim_text
from .timed_pulsar import Timing
from .timing_input import TimingInput


class NotForTempo2(ValueError):
    """The files need something that this tempo2 lacks, and that PINT may have."""


@dataclass(frozen=True)
class Tempo2:
    program: Path
    runtime: Path

    @staticmethod
    def find() -> Tempo2 | None:
        if (found := shutil.which("tempo2")) is None:
            return None
        program = Path(found).resolve()
        runtime = Path(os.environ.get("TEMPO2") or program.parents[1] / "share/tempo2").resolve()
        return Tempo2(program, runtime) if (runtime / "ephemeris").is_dir() else None

    def run(self, folder: Path, rows: int, *options: PathLike) -> str:
        """On a.par and a.tim. It prints a line "ROW bat residual frequency" for each row."""
        sizes = ["-npsr", "1", "-nobs", str(rows + 10)]
        output = ["-output", "general2", "-s", r"ROW {bat} {pre} {freqSSB}\n"]
        done = subprocess.run(
            [self.program, "-f", "a.par", "a.tim", *sizes, *options, *output],
            cwd=folder,
            env=os.environ | {"TEMPO2": str(self.runtime)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            check=False,
        )
        return done.stdout

    def time(self, given: TimingInput, clock_files: PathLike | None) -> Timing:
        ephemeris = given.reading.word("EPHEM")
        if not any(f.name.split(".")[0] == ephemeris for f in self.runtime.glob("ephemeris/*")):
            raise NotForTempo2(f"tempo2 has no ephemeris {ephemeris}")
        lines = without(given.reading.lines, "ECL|EPHEM") + [["EPHEM", ephemeris]]
        lines += [["DM_SERIES", "TAYLOR"]] + [["TRACK", "-2"]] * given.numbered
        if given.reading.word("ECL") == "IERS1992":
            lines.append(["EPHVER", "2"])  # only its imitation of tempo has that obliquity
        clocks = [] if clock_files is None else Path(clock_files).resolve().glob("T2runtime/clock")
        rows = len(given.rows)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "a.par").write_text(as_text(lines), encoding="utf-8")
            (folder / "a.tim").write_text(as_tim_text(given.rows), encoding="utf-8")
            options = [word for clock in clocks for word in ("-clkdir", str(clock))]
            said = self.run(folder, rows, "-writeres", *options)
            if unknown := re.search(r"Unknown parameter in par file: +(\S+)", said):
                key = next((line[0] for line in lines if unknown[1] in line), unknown[1])
                raise NotForTempo2(f"tempo2 does not know {key}")
            table = np.array(re.findall(r"^ROW (\S+) (\S+) (\S+)$", said, re.M), dtype=float)
            if len(table) != rows or not (folder / "param.labels").is_file():
                last = " ".join(" ".join(said.splitlines()[-4:]).split())
                raise NotForTempo2(f"tempo2 stopped with {last!r}")
            design = np.loadtxt(folder / "design.matrix", usecols=2).reshape(rows, -1)
            labels = re.findall(r"param_(\S+) (\d+)", (folder / "param.labels").read_text())

        names = [f"{label.upper()}_{index}" for label, index in labels]
        gaps = set(re.findall(r"\[CLK3\] (.*)", said))
        notes = sorted(gap for gap in gaps if not re.search(r"UTC\((axi|coe)\)", gap, re.I))
        at_barycentre = [site_name(row.site) == "barycenter" for row in given.rows]
        toas_s, mhz = table[:, 0] * DAY_S, table[:, 2] / np.where(at_barycentre, 1, 1e6)
        return Timing("tempo2", toas_s, table[:, 1], mhz, lambda: (design, names), notes)
