"""What the tests of stopping, resuming and merging share."""

import contextlib
import os
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest


def datasets(path, groups=("jobs", "chunks", "truth", "results")):
    """Every dataset with a row per job, by name."""
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset) and name.split("/")[0] in groups:
            found[name] = item[()]

    with h5py.File(path) as file:
        file.visititems(visit)
    return found


def assert_same_bits(path, reference):
    got, expected = datasets(path), datasets(reference)
    assert got.keys() == expected.keys()
    assert any(name.startswith("results/") for name in got)
    for name, values in expected.items():
        assert (got[name].dtype, got[name].shape) == (values.dtype, values.shape), name
        assert got[name].tobytes() == values.tobytes(), name


def assert_done_rows_are_right(path, reference):
    """Each row that is marked done equals the same job's row in a file with all jobs."""
    got, expected = datasets(path), datasets(reference)
    keys = zip(expected["jobs/case"], expected["jobs/realization"], strict=True)
    row_of = {key: row for row, key in enumerate(keys)}
    done = got["jobs/done"] == 1
    keys = zip(got["jobs/case"][done], got["jobs/realization"][done], strict=True)
    rows = np.array([row_of[key] for key in keys], dtype=int)
    for name in got.keys() - {"chunks/done"}:
        assert got[name][done].tobytes() == expected[name][rows].tobytes(), name


def finished_jobs(path):
    if not path.exists():
        return 0
    try:
        opened = h5py.File(path)
    except (
        OSError
    ):  # ranks that open the file rewrite its first bytes, which can be caught half done
        time.sleep(0.5)
        opened = h5py.File(path)
    with opened as file:
        return int(file["chunks/done" if "chunks" in file else "jobs/done"][()].sum())


def wait_until(condition, seconds=120, pause=0.02):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(pause)
    return result


def rank_pids(mpirun):
    """The processes that this mpirun has started so far, by rank."""
    pids = {}
    for children in Path(f"/proc/{mpirun.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            for pid in children.read_text().split():
                for entry in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                    if entry.startswith(b"OMPI_COMM_WORLD_RANK="):
                        pids[int(entry.split(b"=")[1])] = int(pid)
    return pids


def is_running(pid):
    """False too for a process that has ended and waits to be reaped."""
    try:
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    except OSError:
        return False


def send(pid, signal):
    with contextlib.suppress(ProcessLookupError):
        os.kill(pid, signal)


def end(process):
    """Asks first, so that mpirun takes its ranks with it."""
    process.terminate()
    try:
        process.wait(timeout=10)
    except subprocess.TimeoutExpired:
        process.kill()


@contextlib.contextmanager
def running(program, *arguments, **options):
    """A run in the background, which does not outlive the test."""
    with program.start(*arguments, **options) as process:
        try:
            yield process
        finally:
            end(process)


@contextlib.contextmanager
def mounted(folder, kind, options="rw"):
    """A file system that is mounted only for a process of its own, and reached through that."""
    script = f'mount -t {kind} -o {options} none "$0" && echo mounted && exec cat'
    if not shutil.which("unshare"):
        pytest.skip("unshare is not installed")
    command = ["unshare", "--mount", "--map-root-user", "sh", "-c", script, folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as holder:
        if (answer := holder.stdout.readline()) != "mounted\n":
            pytest.skip(f"cannot mount a {kind}: {answer}")
        yield Path(f"/proc/{holder.pid}/root{folder}")
