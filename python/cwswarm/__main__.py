"""The cwswarm command, as it comes with the package: without MPI."""

import os
import signal
import sys
from pathlib import Path

from . import _core


def main() -> None:
    program = Path(_core.__file__).with_name("bin") / "cwswarm"
    os.environ.setdefault("CWSWARM_PYTHON", sys.executable)  # for the figures
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, ["cwswarm", *sys.argv[1:]])


if __name__ == "__main__":
    main()
