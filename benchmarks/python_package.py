"""Measures what the Python package costs: python_package.py BIN_DIR, with cwswarm importable."""

import os
import resource
import statistics
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cwswarm

TIMED_IMPORT = (
    "import numpy, time; start = time.perf_counter(); import cwswarm; "
    "print(time.perf_counter() - start)"
)
CALLS, ROUNDS = 1000, 7


def printed_number(*command: object) -> float:
    return float(subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout)


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    work()
    return clock() - start


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def main() -> None:
    warnings.simplefilter("ignore", cwswarm.CwswarmWarning)
    imports_s = [printed_number(sys.executable, "-c", TIMED_IMPORT) for _ in range(ROUNDS)]
    print(f"import beyond numpy: {statistics.median(imports_s):.3f} s")

    analysis = cwswarm.Analysis(cwswarm.simulate(snr=30), threads=1)

    def search(calls: int = CALLS) -> float:
        return sum(float(analysis.search("full").value) for _ in range(calls))

    search(10)
    program = Path(sys.argv[1]) / "repeated_search"
    in_cpp_s, bare_s, in_python_s, speedups = [], [], [], []
    for _ in range(ROUNDS):
        in_cpp_s.append(printed_number(program, CALLS, "search"))
        bare_s.append(printed_number(program, CALLS, "maximise"))
        in_python_s.append(seconds(search, time.process_time) / CALLS)
        with ThreadPoolExecutor(2) as pool:
            two_s = seconds(lambda: list(pool.map(search, [CALLS // 2] * 2)))
        speedups.append(seconds(search) / two_s)
    cpp_s, python_s = statistics.median(in_cpp_s), statistics.median(in_python_s)
    print(f"a repeated search: {1e3 * python_s:.3f} ms, and {1e3 * cpp_s:.3f} ms from C++")
    print(f"the bare Analysis::maximise: {1e3 * statistics.median(bare_s):.3f} ms")
    print(f"two threads on {len(os.sched_getaffinity(0))} cores: {statistics.median(speedups):.2f}")

    before_mb = resident_mb()
    search(10_000)
    print(f"memory: {before_mb:.1f} MB, and {resident_mb():.1f} MB after 10^4 more searches")


if __name__ == "__main__":
    main()
