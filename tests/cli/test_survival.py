"""Whatever happens to a campaign, the same command finishes it with the same bits."""

import os
import random
import signal
import subprocess
import time

import h5py
import pytest
from engine_tools import (
    assert_done_rows_are_right,
    assert_same_bits,
    datasets,
    finished_jobs,
    is_running,
    mounted,
    rank_pids,
    running,
    send,
    wait_until,
)

LOCALIZE = ("localize", "--array", "ipta12", "--source", "random", "--snr", "20")
PLAIN = ("calibrate", "--array", "ipta12", "--statistic", "full")
KEPT = (*PLAIN, "--keep-above", "60")


@pytest.fixture(scope="module")
def whole(module_cwswarm):
    """The file of one uninterrupted run on one rank."""
    files = {}

    def run(*command):
        if command not in files:
            files[command] = module_cwswarm.folder / f"{len(files)}.h5"
            module_cwswarm(*command, "--out", files[command])
        return files[command]

    return run


@pytest.mark.parametrize(
    ("ranks", "threads"), [(None, 3), (1, 2), (2, 1), (2, 2), (5, 1), (5, 2), (16, 1)]
)
def test_ranks_and_threads_change_no_bit(cwswarm, whole, tmp_path, ranks, threads):
    command = (*LOCALIZE, "--realizations", 120)
    environment = {"OMP_WAIT_POLICY": "passive"}
    cwswarm(*command, "--threads", threads, "--out", "a.h5", ranks=ranks, env=environment)
    assert_same_bits(tmp_path / "a.h5", whole(*command))


def test_threads_stopped_by_ctrl_c_resume_to_the_same_bits(cwswarm, whole, tmp_path):
    path, command = tmp_path / "a.h5", (*LOCALIZE, "--realizations", 500)

    def stopped_in_time():
        path.unlink(missing_ok=True)
        with running(cwswarm, *command, "--threads", 2, "--out", path) as process:
            wait_until(lambda: path.exists() or process.poll() is not None, pause=0.001)
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            return process.wait(timeout=60) == 75

    wait_until(stopped_in_time)
    assert_done_rows_are_right(path, whole(*command))
    cwswarm(*command, "--threads", 3, "--out", path)
    assert_same_bits(path, whole(*command))


def kill_at_random(cwswarm, command, path, chance):
    """Starts a run and kills some of it. Returns whether it was still running then."""
    ranks = chance.randint(2, 3)
    victims = chance.choice([[0], [chance.randrange(1, ranks)], range(ranks)])
    moment = chance.choice(["start", "file", "file", "jobs", "jobs"])
    before = finished_jobs(path)
    with running(cwswarm, *command, "--out", path, ranks=ranks) as process:

        def wait_for(condition):
            wait_until(lambda: process.poll() is not None or condition(), pause=0.0005)

        wait_for(lambda: len(rank_pids(process)) == ranks)
        pids = rank_pids(process)
        if moment == "start":
            time.sleep(chance.uniform(0, 0.1))
        else:
            # The file is created or extended in the milliseconds after the lock is taken.
            lock = path.with_name(path.name + ".cwswarm-lock")
            wait_for(lambda: f"process {pids.get(0)} " in text_or_nothing(lock))
            time.sleep(chance.uniform(0, 0.015 if moment == "file" else 0.5))
        for rank in victims:
            if rank in pids and process.poll() is None:
                send(pids[rank], signal.SIGKILL)
        # Open MPI 4's launcher can deadlock or crash when a rank dies while the others start.
        try:
            _, stderr = process.communicate(timeout=15)
        except subprocess.TimeoutExpired:
            process.kill()
            _, stderr = process.communicate(timeout=60)
        for pid in filter(is_running, pids.values()):
            send(pid, signal.SIGKILL)
        wait_until(lambda: not any(map(is_running, pids.values())))
    assert "cwswarm: error" not in stderr
    assert finished_jobs(path) >= before
    return process.returncode != 0


def text_or_nothing(path):
    try:
        return path.read_text()
    except FileNotFoundError:
        return ""


@pytest.mark.parametrize(
    ("command", "sizes", "shards", "kills"),
    [(LOCALIZE, (250, 500), 1, 30), (KEPT, (2500, 5000), 1, 10), (LOCALIZE, (250, 500), 2, 10)],
    ids=["rows", "kept", "shards"],
)
def test_sigkill_at_random_moments_changes_no_bit(
    cwswarm, whole, tmp_path, command, sizes, shards, kills
):
    reference = whole(*command, "--realizations", sizes[-1])
    chance = random.Random(kills + shards)
    paths = [tmp_path / f"{shard}.h5" for shard in range(shards)]
    # A run may finish before its kill, so this takes as many whole campaigns as it needs.
    while kills > 0:
        for size in sizes:
            for shard, path in enumerate(paths):
                run = (*command, "--realizations", size, "--shard", f"{shard}/{shards}")
                for _ in range(min(kills, 5)):
                    was_killed = kill_at_random(cwswarm, run, path, chance)
                    if path.exists():
                        assert_done_rows_are_right(path, reference)
                    if not was_killed:
                        break
                    kills -= 1
                cwswarm(*run, "--out", path)
        cwswarm("merge", *paths, "--out", "merged.h5")
        assert_same_bits(paths[0] if shards == 1 else tmp_path / "merged.h5", reference)
        for path in (*paths, tmp_path / "merged.h5"):
            path.unlink()
    assert not list(tmp_path.glob("*.cwswarm-*"))


def test_kept_rows_are_the_plain_runs_rows_above_the_level(cwswarm, whole, tmp_path):
    command = (*KEPT, "--realizations", 5000)
    assert (
        "--keep-capacity"
        in cwswarm(*command, "--keep-capacity", 10, "--out", "a.h5", ranks=3, status=75).stderr
    )
    cwswarm(*command, "--keep-capacity", 2000, "--out", "a.h5", ranks=2)
    for shard in (1, 2, 3):
        cwswarm(*command, "--shard", f"{shard}/3", "--out", f"s{shard}.h5")
    cwswarm("merge", "s1.h5", "s2.h5", "s3.h5", "--out", "b.h5")
    assert_same_bits(tmp_path / "a.h5", whole(*command))
    assert_same_bits(tmp_path / "b.h5", whole(*command))

    plain, kept = datasets(whole(*PLAIN, "--realizations", 1500)), datasets(tmp_path / "a.h5")
    above, early = plain["results/full/value"] > 60, kept["jobs/realization"] < 1500
    assert above.sum() > 10
    for name, values in plain.items():
        assert kept[name][early].tobytes() == values[above].tobytes(), name


def test_max_time_stops_and_the_report_says_how_far_it_got(cwswarm, tmp_path):
    cwswarm(*PLAIN, "--realizations", "1e5", "--max-time", "0.3s", "--out", "a.h5", status=75)
    done = finished_jobs(tmp_path / "a.h5")
    assert 0 < done < 100000
    report = cwswarm("report", "a.h5")
    assert str(done) in (report.stdout + report.stderr).replace(",", "")


def test_a_resumed_run_keeps_its_instruction_set(cwswarm, tmp_path):
    def recorded():
        with h5py.File(tmp_path / "a.h5") as file:
            return file.attrs["simd"]

    refusal = cwswarm.refuses(*PLAIN, "--simd", "abacus", "--out", "a.h5", ranks=2)
    best, *_, plainest = refusal.split(" has ")[-1].strip().split(", ")
    cwswarm(*PLAIN, "--realizations", 2, "--simd", plainest, "--out", "a.h5")
    assert "warning" not in cwswarm(*PLAIN, "--realizations", 4, "--out", "a.h5", ranks=2).stderr
    assert recorded() == plainest
    mixed = cwswarm(*PLAIN, "--realizations", 6, "--simd", best, "--out", "a.h5")
    assert "different instruction sets" in mixed.stderr
    assert recorded() == f"{plainest},{best}"


def test_threads_pinned_to_one_core_get_one_warning(cwswarm):
    core = {min(os.sched_getaffinity(0))}
    run = cwswarm(
        *PLAIN,
        "--realizations",
        2,
        "--threads",
        2,
        "--out",
        "a.h5",
        ranks=2,
        preexec_fn=lambda: os.sched_setaffinity(0, core),
    )
    assert run.stderr.count("pinned to one core") == 1


def test_hints_and_odd_file_names_work_under_mpi_io(cwswarm, whole, tmp_path):
    command = (*LOCALIZE, "--realizations", 120)
    name = "ufs:run 1 \u00e9" + "x" * 180 + ".h5"
    hints = ("--stripe-count", 4, "--stripe-size", 1, "--io-hint", "romio_ds_write=disable")
    cwswarm(*command, *hints, "--out", name, ranks=2)
    assert os.listdir(tmp_path) == [name]
    assert_same_bits(tmp_path / name, whole(*command))


@pytest.mark.parametrize(
    ("option", "value"),
    [("--shard", "3/2"), ("--shard", "1"), ("--shard", "0/0"), ("--io-hint", "x"), ("--out", ".")],
)
def test_bad_run_options_are_named(cwswarm, tmp_path, option, value):
    out = () if option == "--out" else ("--out", "a.h5")
    assert option in cwswarm.refuses(*PLAIN, option, value, *out)
    assert os.listdir(tmp_path) == []


@pytest.fixture
def small_disk(tmp_path):
    with mounted(tmp_path, "tmpfs", "size=2m") as disk:
        yield disk


def fill(disk):
    with pytest.raises(OSError, match="No space"), open(disk / "filler", "ab") as filler:
        filler.write(bytes(3_000_000))


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_full_disk_is_found_at_the_start_and_costs_no_finished_job(
    cwswarm, whole, small_disk, ranks
):
    path = small_disk / "a.h5"
    run = (*LOCALIZE, "--out", path, "--realizations")
    assert "disk space" in cwswarm.refuses(*run, 100000, ranks=ranks)
    assert os.listdir(small_disk) == []

    cwswarm(*run, 120, "--max-time", "0.001s", ranks=ranks, status=75)
    fill(small_disk)
    before = path.read_bytes()
    assert "space" in cwswarm.refuses(*run, 121, ranks=ranks)
    assert path.read_bytes() == before
    os.remove(small_disk / "filler")
    cwswarm(*run, 120, ranks=ranks)
    assert_same_bits(path, whole(*LOCALIZE, "--realizations", 120))


def test_a_disk_that_fills_during_the_run_cannot_take_the_files_space(toy, small_disk, tmp_path):
    path = small_disk / "a.h5"
    with running(toy, "jobs=5000", "wait_from=10", f"out={path}", ranks=2) as process:
        wait_until(path.exists)
        fill(small_disk)
        (tmp_path / "go").touch()
        assert process.wait(timeout=60) == 0
    assert finished_jobs(path) == 5000


def test_a_disk_that_takes_the_space_back_ends_the_run_with_no_false_mark(
    toy, small_disk, tmp_path
):
    """As a file system does that only pretends to reserve space."""
    path = small_disk / "a.h5"
    with running(toy, "jobs=6000", "wait_from=3000", f"out={path}", ranks=2) as process:
        wait_until(lambda: finished_jobs(path))
        with h5py.File(path) as file:
            last_rows = file["results/toy/triple"].id.get_offset() + 4000 * 24
        hole = ["--punch-hole", f"--offset={last_rows}", f"--length={2000 * 24}"]
        subprocess.run(["fallocate", *hole, path], check=True)
        fill(small_disk)
        (tmp_path / "go").touch()
        _, stderr = process.communicate(timeout=60)
    assert process.returncode == 1
    assert stderr.count("cwswarm: error: cannot write") == 1
    toy("jobs=6000", "out=whole.h5")
    assert_done_rows_are_right(path, tmp_path / "whole.h5")
