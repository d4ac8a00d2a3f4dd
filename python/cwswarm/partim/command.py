"""Turns par and tim files into residuals, a design matrix and the par file's noise model.

It needs PINT and pyarrow: pip install pint-pulsar pyarrow. tempo2's files are timed by tempo2, if
that is on the PATH.
"""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from .conventions import PACKAGES
from .conversion import read_par_tim
from .pairing import find_pairs
from .timed_pulsar import write_feather


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="par and tim files, or folders of them")
    add("--out", required=True, type=Path, metavar="FOLDER", help="gets NAME.feather for each")
    add("--ephemeris", metavar="NAME|FILE.bsp", help="in place of the par files' own")
    add("--clock-files", metavar="FOLDER", help="a copy of the IPTA's pulsar-clock-corrections")
    add("--offline", action="store_true", help="download nothing")
    add("--ignore", default="", metavar="KEY,...", help="lines of the par files to leave out")
    add("--package", choices=PACKAGES, help="the program that made the files, if they do not tell")
    add("--no-tempo2", dest="use_tempo2", action="store_false", help="time all files with PINT")
    options = vars(parser.parse_args(arguments))
    paths, out = options.pop("paths"), options.pop("out")
    options["ignore"] = options["ignore"].split(",")

    def warn(text: str) -> None:
        print(f"{parser.prog}: warning: {text}", file=sys.stderr)

    written: set[Path] = set()
    try:
        for par, tim in find_pairs(paths, warn):
            pulsar = read_par_tim(par, tim, **options)
            path = out / (re.sub(r"^\.|[^\w+.-]", "_", pulsar.name) + ".feather")
            if path in written:
                raise ValueError(f"{par} is a second par file of {pulsar.name}")
            written.add(path)
            out.mkdir(parents=True, exist_ok=True)
            write_feather(pulsar, path)
            sizes = f"{len(pulsar.toas)} arrival times, {len(pulsar.fitpars)} fitted parameters"
            noise = f"{len(pulsar.noisedict) or 'no'} noise parameters"
            print(f"{path}: {sizes}, {noise}; timed by {pulsar.timer}", flush=True)
            for note in pulsar.notes:
                warn(f"{pulsar.name}: {note}")
    except (ValueError, OSError, ImportError) as error:
        print(f"{parser.prog}: error: {error}", file=sys.stderr)
        return 2
    return 0
