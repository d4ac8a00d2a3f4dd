"""Draws the figures that `cwswarm plot` describes on standard input."""

import argparse
import json
import sys
from itertools import islice
from pathlib import Path

import matplotlib

from cwswarm_plot.spec import Drawing


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="succeed if this Python can draw")
    parser.add_argument("files", nargs="*", type=Path, help="the files of each figure in turn")
    arguments = parser.parse_args()
    if arguments.check:
        return 0 if tuple(map(int, matplotlib.__version__.split(".")[:2])) >= (3, 6) else 1

    from cwswarm_plot.figure import save  # slow to import, so not before the check

    drawings: list[Drawing] = json.load(sys.stdin)
    files = iter(arguments.files)
    try:
        for drawing in drawings:
            save(drawing["figure"], list(islice(files, drawing["file_count"])))
    except OSError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
