"""Ranks that do not see the same files, processor or limits. Two hosts need root."""

import re
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from conftest import BIN, MPIEXEC, PROJECT, Program
from engine_tools import assert_same_bits, finished_jobs

TWO_HOSTS = PROJECT / "tests" / "mpi" / "on-two-hosts"
SMALL = ("--span", "5yr", "--fmax", "30nHz")
CALIBRATE = ("calibrate", *SMALL, "--realizations")
WITHOUT_FMA = "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2"
ARRAY = "name,ra_rad,dec_rad,rms_ns\n" + "".join(f"P{n},{n},{n / 3 - 1},100\n" for n in range(1, 7))


class OnTwoHosts(Program):
    def command(self, *arguments, ranks=None):
        return [TWO_HOSTS, MPIEXEC, "-q", self.path, *map(str, arguments)]


@pytest.fixture(scope="module")
def possible():
    if not MPIEXEC:
        pytest.skip("needs ranks, and this build has no MPI")
    probe = subprocess.run([TWO_HOSTS, "true"], capture_output=True, text=True, check=False)
    if probe.returncode == 77:
        pytest.skip(probe.stderr)
    assert probe.returncode == 0, probe.stderr


@pytest.fixture
def across(possible, tmp_path):
    """The program with a rank on each host. `on_b` shows the second its own files in `here`."""
    for folder in ("here", "there"):
        (tmp_path / folder).mkdir()
    program = OnTwoHosts(BIN / "cwswarm", tmp_path)
    program.on_b = {"ON_B": f"mount --bind '{tmp_path}/there' '{tmp_path}/here'"}
    return program


def test_two_hosts_with_their_own_copies_of_the_input_give_one_hosts_bits(across, cwswarm):
    for folder in ("here", "there"):
        (across.folder / folder / "array.csv").write_text(ARRAY)
    command = (*CALIBRATE, 300, "--array", "here/array.csv", "--out")
    cwswarm(*command, "one.h5")
    cwswarm(*command, "two.h5", "--max-time", "0.001s", status=75)
    run = across(*command, "two.h5", env=across.on_b)
    assert "on 2 ranks" in run.stderr
    assert "warning" not in run.stderr
    assert_same_bits(across.folder / "two.h5", across.folder / "one.h5")


@pytest.mark.parametrize(
    ("option", "here", "there", "named"),
    [
        ("--array", ARRAY, ARRAY.replace(",100\n", ",101\n", 1), "--array is"),
        ("--array", ARRAY, None, "or a file"),
        ("--locations", "ra_rad,dec_rad\n1,0\n", "ra_rad,dec_rad\n2,0\n", "--locations is"),
        ("--config", "seed = 1", "seed = 2", "--seed is 2"),
        ("--config", "realizations = 3", "realizations = 4", "--realizations is 4"),
        ("--config", "", "check = true", "--check is true"),
    ],
    ids=["array", "missing", "locations", "seed", "realizations", "steps"],
)
def test_a_host_with_other_input_is_named_before_any_job(across, option, here, there, named):
    (across.folder / "here" / "input").write_text(here)
    if there is not None:
        (across.folder / "there" / "input").write_text(there)
    few = () if option == "--locations" else ("--locations", 2)
    command = ("survey", *SMALL, "--snr", 30, *few, option, "here/input", "--out", "a.h5")
    message = across.refuses(*command, env=across.on_b)
    assert named in message
    assert "host node-b" in message
    assert not (across.folder / "a.h5").exists()


@pytest.mark.parametrize("differs", ["data", "noise"])
def test_a_host_with_other_data_or_noise_is_named_by_search(across, cwswarm, differs):
    for number, folder in enumerate(("here", "there"), start=1):
        seed, efac = (number, 1) if differs == "data" else (1, number)
        cwswarm("simulate", "--span", "5yr", "--seed", seed, "--out", f"{folder}/set")
        (across.folder / folder / "noise.json").write_text(f'{{"J0437-4715_efac": {efac}}}')
    command = ("search", "here/set", "--noise", "here/noise.json", "--statistic", "fp")
    assert re.search(f"--{differs} is .* on host node-b", across.refuses(*command, env=across.on_b))


@pytest.mark.parametrize("held", ["a finished campaign", "a copy", "nothing"])
def test_an_out_that_is_not_shared_is_refused_and_the_other_file_untouched(across, cwswarm, held):
    ours, theirs = across.folder / "here" / "a.h5", across.folder / "there" / "a.h5"
    cwswarm(*CALIBRATE, 300, "--out", ours, "--max-time", "0.001s", status=75)
    if held == "a copy":
        shutil.copy2(ours, theirs)
    if held == "a finished campaign":
        cwswarm(*CALIBRATE, 300, "--seed", 5, "--out", theirs)
    before = {path: path.read_bytes() for path in (ours, theirs) if path.exists()}
    message = across.refuses(*CALIBRATE, 300, "--out", ours, env=across.on_b)
    assert "all nodes share" in message
    assert "host node-b" in message
    assert before == {path: path.read_bytes() for path in across.folder.glob("*here/*")}


def test_rows_that_reach_the_file_late_are_waited_for(cwswarm, tmp_path):
    preload = f'[ $OMPI_COMM_WORLD_RANK = 0 ] || export LD_PRELOAD="{BIN}/libdelayed_writes.so"'
    shell = Program("sh", tmp_path)
    command = (*CALIBRATE, 200, "--out")
    run = shell("-c", f'{preload}; exec "$0" "$@"', cwswarm.path, *command, "a.h5", ranks=2)
    assert "writes were delayed" in run.stderr
    cwswarm(*command, "plain.h5")
    assert_same_bits(tmp_path / "a.h5", tmp_path / "plain.h5")


@pytest.fixture
def has_fma():
    if " fma " not in Path("/proc/cpuinfo").read_text():
        pytest.skip("this processor has no fused multiply-add to switch off")


def test_a_host_that_rounds_differently_is_named_and_recorded(across, has_fma):
    on_b = {"ON_B": f"export GLIBC_TUNABLES={WITHOUT_FMA}"}
    run = across(*CALIBRATE, 20, "--simd", "sse4", "--out", "a.h5", env=on_b)
    assert re.search("node-a.* and host node-b.* round differently", run.stderr)
    with h5py.File(across.folder / "a.h5") as file:
        assert len(file.attrs["arithmetic"].split(",")) == 2


def test_resuming_or_merging_rows_that_were_rounded_differently_warns(cwswarm, has_fma):
    other = {"GLIBC_TUNABLES": WITHOUT_FMA}
    shard = ("--simd", "sse4", "--shard")
    cwswarm(*CALIBRATE, 4, *shard, "1/2", "--out", "a.h5")
    assert "warning" not in cwswarm(*CALIBRATE, 6, *shard, "1/2", "--out", "a.h5").stderr
    cwswarm(*CALIBRATE, 6, *shard, "2/2", "--out", "b.h5", env=other)
    assert "round differently" in cwswarm("merge", "a.h5", "b.h5", "--out", "c.h5").stderr
    extended = cwswarm(*CALIBRATE, 8, *shard, "1/2", "--out", "a.h5", env=other)
    assert "round differently" in extended.stderr
    assert finished_jobs(cwswarm.folder / "a.h5") == 4


def test_memory_is_divided_among_the_ranks_that_mpi_finds_on_the_node(across, cwswarm):
    def gigabytes_of_rank_0(program, *launcher, **options):
        too_much = ("calibrate", "--cadence", "1h", "--span", "10yr", "--transform", "likelihood")
        message = program.refuses(*launcher, *too_much, "--fmax", "1e-4", "--check", **options)
        return float(re.search(r"which has ([\d.e+-]+) GB", message).group(1))

    # As under srun, whose list starts with another node's count.
    as_srun = ("-u", "OMPI_COMM_WORLD_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE=56,8", cwswarm.path)
    env = OnTwoHosts("env", across.folder)
    whole = gigabytes_of_rank_0(cwswarm)
    assert gigabytes_of_rank_0(env, *as_srun, env={"SLOTS": "1 2"}) == whole
    halved = gigabytes_of_rank_0(env, *as_srun, env={"SLOTS": "2 1"})
    assert halved == pytest.approx(whole / 2, rel=0.01)
