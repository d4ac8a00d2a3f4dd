"""Fixtures that run the program, alone or under mpirun. CTest sets the paths."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from engine_tools import end

PROJECT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("CWSWARM_BIN_DIR", PROJECT / "build" / "bin"))
MPIEXEC = os.environ.get("CWSWARM_MPIEXEC", "mpirun")  # empty for a build without MPI

# Many ranks on few cores of one machine, perhaps as root, with a quick start and end.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}

usual_approx = pytest.approx


def relative_approx(expected, rel=None, abs=None, nan_ok=False):
    """pytest's own always allows 1e-12, within which any two strains are equal."""
    if abs is None:
        return usual_approx(expected, 1e-6 if rel is None else rel, 0, nan_ok)
    return usual_approx(expected, rel, abs, nan_ok)


pytest.approx = relative_approx


class Program:
    """Runs an executable in the test's own folder."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder

    def command(self, *arguments, ranks=None):
        if ranks and not MPIEXEC:
            pytest.skip("needs ranks, and this build has no MPI")
        launcher = [MPIEXEC, "-q", "-np", str(ranks)]
        return (launcher if ranks else []) + [str(self.path), *map(str, arguments)]

    def start(self, *arguments, ranks=None, env=None, **options):
        outside_slurm = {k: v for k, v in os.environ.items() if not k.startswith("SLURM_")}
        defaults = {
            "cwd": self.folder,
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "text": True,
            "errors": "replace",
        }
        return subprocess.Popen(
            self.command(*arguments, ranks=ranks),
            env=outside_slurm | MPI_ENVIRONMENT | (env or {}),
            **(defaults | options),
        )

    def __call__(self, *arguments, status=0, timeout=300, **options):
        """Runs to the end, and checks the exit status unless `status` is None."""
        with self.start(*arguments, **options) as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            finally:
                end(process)
        assert "\x02" not in f"{stdout}{stderr}".replace(r"\x02", "\x02"), "an unspelled setting"
        assert status in (None, process.returncode), f"status {process.returncode}:\n{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def refuses(self, *arguments, **options):
        """Checks for status 2 with exactly one message, and returns standard error."""
        stderr = self(*arguments, status=2, **options).stderr
        assert stderr.count("cwswarm: error:") == 1, stderr
        return stderr


@pytest.fixture
def cwswarm(tmp_path):
    return Program(BIN / "cwswarm", tmp_path)


@pytest.fixture(scope="module")
def module_cwswarm(tmp_path_factory):
    """For files that several tests of a module share; they are in its `folder`."""
    return Program(BIN / "cwswarm", tmp_path_factory.mktemp("module"))


@pytest.fixture
def toy(tmp_path):
    """The engine with cheap jobs that can be told to fail: tests/run/toy_campaign.cpp."""
    if not (BIN / "toy_campaign").exists():
        pytest.skip(f"there is no toy_campaign in {BIN}")
    return Program(BIN / "toy_campaign", tmp_path)


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("CWSWARM_SHARED_DIR", PROJECT.parent / "shared"))
    if not (folder / "reference").is_dir():
        pytest.skip(f"no reference data in {folder}")
    return folder


@pytest.fixture(scope="session")
def project():
    return PROJECT
